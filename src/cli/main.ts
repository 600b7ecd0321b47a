// The `coldfire` command. A command's file only declares it, and loads what is heavy when it runs.
import { Command } from "commander";

await new Command("coldfire").parseAsync();
