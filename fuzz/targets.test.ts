import { expect, test } from "vitest";
import { TARGETS } from "./campaign.ts";

/** The tests beside their code run these. */
const RUN_ELSEWHERE = ["assembler", "disassembler", "engines", "gdb", "guest-bytes", "snapshots", "workbench-link"];
const SEEDS = 6;

test.each(TARGETS.filter((name) => !RUN_ELSEWHERE.includes(name)))("%s survives its first seeds", async (name) => {
  const { fuzzOnce } = await import(`./targets/${name}.ts`);
  for (let seed = 1; seed <= SEEDS; seed++) {
    await expect((async () => fuzzOnce(seed))(), `seed ${seed}`).resolves.toBeUndefined();
  }
});
