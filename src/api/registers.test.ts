import { expect, test } from "vitest";
import { Machine } from "../index.ts";

test("a register with two names answers to both, and is listed once", () => {
  const { registers } = new Machine({ cpu: "5208", ram: 4096 });
  registers.rambar1 = 0x8000_0001;
  expect(registers.rambar).toBe(0x8000_0001);
  expect(Object.keys(registers).filter((name) => /^(rambar|a7|sp)/.test(name))).toEqual(["a7", "rambar"]);
});
