// What the comparison with qemu-m68k leaves out, and why. The unit tests cover each with literal values.
import type { Argument, Code } from "../fuzz/guest/code.ts";
import type { Form } from "../src/isa/form.ts";
import { specialOperand } from "../src/isa/operand.ts";

export const EXCLUDED_FORMS: { reason: string; matches: (form: Form) => boolean }[] = [
  {
    reason: "qemu-m68k runs user code only, and turns every exception into a signal or a system call",
    matches: ({ privileged, flow }) => privileged || flow === "system",
  },
  {
    reason: "QEMU 7.2 has no original MAC, and its EMAC is wrong about MSAC, fractions, S/U, MASK and the load's Rx",
    matches: ({ needs }) => needs.some((feature) => feature.includes("mac")),
  },
  {
    reason: "QEMU takes WDDATA for an illegal instruction",
    matches: ({ mnemonic }) => mnemonic === "wddata",
  },
];

/** These depend on the values, so a sequence that meets one is skipped on both sides. */
export enum ExcludedCase {
  DivisionByZero = "a division by zero ends the QEMU process",
  DivisionOverflow = "QEMU keeps N when a division overflows, where the manual clears it, and dies of 0x80000000 / -1",
}

/** Emits, after an instruction that upsets QEMU's flags, one that puts them right and by the manual changes nothing. */
export function repairFlags(code: Code, { operation }: Form, destination: Argument): void {
  // QEMU takes N from the byte or word, where the manual always clears it.
  if (operation === "mvz") code.emit("tst.l", destination);
  // After this, QEMU may lose what a bit operation does to Z.
  if (operation === "moveFromCcr") code.emit("move.w", destination, specialOperand("ccr"));
}

// The generator makes no LINK or UNLK of A7: QEMU stores the old A7, and the manual's steps store the lowered one.
