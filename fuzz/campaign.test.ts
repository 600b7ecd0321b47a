import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { bundleWorker, runWorker } from "./campaign.ts";

const folder = mkdtempSync(join(tmpdir(), "coldfire-"));
afterAll(() => rmSync(folder, { recursive: true }));

async function run(statement: string, plan = {}) {
  const path = join(folder, "target.ts");
  writeFileSync(path, `export async function fuzzOnce(seed) { ${statement} }`);
  return runWorker(await bundleWorker(path, folder, "worker"), { firstSeed: 5, seconds: 99, caseSeconds: 99, ...plan });
}

test("with no time, one case runs", async () => {
  expect(await run("", { seconds: 0 })).toEqual({ cases: 1 });
});

test.each([
  ["an error", 'throw new Error("wrong sum")', /wrong sum/],
  ["an early exit", "process.exit(0)", /ended with status 0/],
  ["a promise that never settles", "await new Promise(() => {})", /ended with status 0/],
])("%s is a finding, with its seed", async (_, statement, report) => {
  const finding = { seed: 8, report: expect.stringMatching(report) };
  expect(await run(`if (seed === 8) ${statement}`)).toEqual({ cases: 3, finding });
});

test("a hang is a finding", async () => {
  expect(await run("for (;;);", { caseSeconds: 1 })).toEqual({
    cases: 0,
    finding: { seed: 5, report: "No end after 1 s" },
  });
});
