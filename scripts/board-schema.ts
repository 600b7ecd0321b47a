// Writes schema/board.schema.json. A test fails when it is out of date.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { boardJsonSchema } from "../src/boards/schema.ts";

const FILE = "schema/board.schema.json";

writeFileSync(FILE, JSON.stringify(boardJsonSchema(), undefined, 2));
execFileSync("npx", ["biome", "format", "--write", FILE], { stdio: "inherit" });
