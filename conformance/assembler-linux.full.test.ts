// Linux's ColdFire assembly files, preprocessed as the kernel's build does it, give the same bytes as with GNU as.
import { execSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { difference } from "./assembler-peer.ts";
import { buildGuests, GUESTS } from "./support.ts";

test.each(["mcf5208evb", "an5206"])("%s", (board) => {
  buildGuests("linux", board);
  const build = join(GUESTS, "linux", board);
  const commands = readdirSync(join(build, "arch/m68k"), { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".o.cmd"))
    .map((path) =>
      readFileSync(join(build, "arch/m68k", path), "utf8")
        .split("\n")[0]
        .replace(/^\S+ := /, ""),
    )
    .filter((command) => /\.S\s*$/.test(command));
  const results = commands.map((command) => {
    const preprocess = command.replace(/ -Wp,-MMD,\S+/, "").replace(/ -c -o \S+/, " -E");
    const text = execSync(preprocess, { cwd: build, encoding: "utf8", maxBuffer: 1 << 26 });
    const file = command.trim().replace(/.*arch\/m68k\//, "");
    return [file, difference(text, (/-mcpu=(\w+)/.exec(command) as string[])[1]) ?? "same"];
  });
  console.log(`${board}: ${results.map(([file]) => file).join(" ")}`);
  expect(results.filter(([, result]) => result !== "same")).toEqual([]);
  expect(results.map(([file]) => file)).toEqual(expect.arrayContaining(["coldfire/head.S", "coldfire/entry.S"]));
});
