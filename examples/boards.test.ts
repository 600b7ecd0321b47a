import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { assemble, Machine } from "../src/index.ts";

function start(name: string, board: string, engine: "jit" | "interpreter" | "eager-jit") {
  const machine = new Machine({ board, engine });
  const text = readFileSync(new URL(name, import.meta.url), "utf8");
  machine.load(assemble({ name, text }, { cpu: machine.cpu, origin: board === "an5206" ? 0x1_0000 : 0x4000_0000 }));
  return machine;
}

describe.each(["an5206", "mcf5208evb"])("the interrupt example for %s", (board) => {
  test("counts five seconds and echoes its input, alike on both engines", () => {
    const cycles = (["interpreter", "eager-jit"] as const).map((engine) => {
      const machine = start(`${board}-interrupts.s`, board, engine);
      const printed = machine.console.capture();
      machine.console.send("Hello, {z}\n");
      expect(machine.run()).toEqual({ reason: "halt" });
      expect(printed()).toBe("Type something.\r\nHELLO, {Z}\ntick 1\r\ntick 2\r\ntick 3\r\ntick 4\r\ntick 5\r\n");
      expect(machine.cycles / machine.frequency).toBeCloseTo(5, 2);
      return machine.cycles;
    });
    expect(cycles[1]).toBe(cycles[0]);
  });
});

test("the running light follows the switches and the button", () => {
  const machine = start("lights.s", "an5206", "jit");
  const step = () => {
    machine.run({ cycles: machine.frequency / 4 });
    return machine.pins.leds.map(({ isOn }) => (isOn ? "*" : ".")).join("");
  };
  machine.run({ cycles: 1000 });
  expect([step(), step()]).toEqual([".*..", "..*."]);
  machine.pins.pressButton();
  machine.pins.switches[3].set(true);
  expect([step(), step()]).toEqual([".*.*", "*..*"]);
  expect(machine.run()).toEqual({ reason: "halt" });
});
