// lcov's tools read the coverage of GCC's output, and a profile of it adds up.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { compileDebuggee, DEBUGGEE, lineOf } from "./debuggee.ts";
import { COMMAND, needPackages } from "./support.ts";

test.each([
  ["-gdwarf-4", "-O0"],
  ["-gdwarf-5", "-O2"],
])("%s %s", (...flags) => {
  needPackages("lcov");
  const file = compileDebuggee(...flags, "-DROUNDS=1000");
  const cwd = dirname(file);
  const read = (name: string): string => readFileSync(join(cwd, name), "utf8");
  const outputs = ["--coverage", "run.info", "--profile", "run.json", "--report", "report.json", "--check"];
  const { status, stderr } = spawnSync(process.execPath, [COMMAND, "run", file, ...outputs], { cwd, encoding: "utf8" });
  expect(status).toBe(3);
  expect(stderr).not.toContain("warning");

  const record = read("run.info").split(`SF:${DEBUGGEE}\n`)[1].split("end_of_record")[0].split("\n");
  const expected = [`DA:${lineOf("the write")},1000`, `DA:${lineOf("never runs")},0`, "FNDA:5,depth", "FNDA:0,unused"];
  expect(record).toEqual(expect.arrayContaining([...expected, "FNF:5", "FNH:4"]));
  const html = spawnSync("genhtml", ["--branch-coverage", "run.info", "-o", "html"], { cwd, encoding: "utf8" });
  expect(html).toMatchObject({ status: 0, stderr: "", stdout: expect.stringContaining("debuggee.c") });
  expect(read("html/index.html")).toContain("LCOV");

  const { cycles } = JSON.parse(read("report.json"));
  expect(JSON.parse(read("run.json")).profiles[0].endValue).toBe(cycles);
  const rows = stderr
    .split("(all)")[0]
    .split("\n")
    .slice(0, -1)
    .filter((row) => row.includes("%"));
  expect(rows.reduce((sum, row) => sum + Number(row.trim().split(" ")[0].replaceAll(",", "")), 0)).toBe(cycles);
  expect(stderr).toMatch(/ 1,000 {2}put\n/);
});
