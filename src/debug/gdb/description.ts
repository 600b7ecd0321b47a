// The target description: which registers GDB sees, and in what order.
import { CORE_REGISTERS, macRegistersOf, type RegisterAccess, registersOf } from "../../cpu/registers.ts";
import type { Part } from "../../isa/parts.ts";

export interface GdbRegister extends RegisterAccess {
  readonly name: string;
  readonly type: string;
  readonly group: "general" | "mac" | "system";
}

/** GDB knows the core by these names, and assumes this order if it has no description. */
const CORE_ORDER = "d0 d1 d2 d3 d4 d5 d6 d7 a0 a1 a2 a3 a4 a5 a6 a7 sr pc".split(" ");
const GDB_NAMES: Record<string, string> = { a6: "fp", a7: "sp", sr: "ps", otherA7: "other_a7" };
const FEATURES = { general: "org.gnu.gdb.coldfire.core", mac: "coldfire.mac", system: "coldfire.system" };

export function gdbRegisters(part: Part): GdbRegister[] {
  const all = registersOf(part);
  const mac = macRegistersOf(part);
  const others = Object.keys(all).filter((name) => !(name in CORE_REGISTERS) && !(name in mac));
  return [...CORE_ORDER, ...Object.keys(mac), ...others].map((name) => ({
    ...all[name],
    name: GDB_NAMES[name] ?? name,
    type:
      name === "pc" ? "code_ptr" : /^a\d|A7/.test(name) ? "data_ptr" : /^d\d|^acc\d?$/.test(name) ? "int32" : "uint32",
    group: name in CORE_REGISTERS ? "general" : name in mac ? "mac" : "system",
  }));
}

export function targetDescription(part: Part): string {
  const registers = gdbRegisters(part);
  const features = Object.entries(FEATURES).flatMap(([group, feature]) => {
    const members = registers
      .filter((register) => register.group === group)
      .map(({ name, type }) => `<reg name="${name}" bitsize="32" type="${type}" group="${group}"/>`);
    return members.length > 0 ? [`<feature name="${feature}">`, ...members, "</feature>"] : [];
  });
  const head = ['<?xml version="1.0"?>', '<!DOCTYPE target SYSTEM "gdb-target.dtd">', "<target>"];
  return [...head, `<architecture>${architectureOf(part)}</architecture>`, ...features, "</target>"].join("\n");
}

/** As BFD names it, which decides what GDB disassembles. */
function architectureOf({ features }: Part): string {
  const unit = features.has("emac") ? ":emac" : features.has("mac") ? ":mac" : "";
  const divide = features.has("div") ? "" : ":nodiv";
  if (features.has("isaC")) return `m68k:isa-c${divide}${unit}`;
  if (features.has("isaB")) return `m68k:isa-b${features.has("usp") ? "" : ":nousp"}${unit}`;
  return features.has("isaAPlus") ? `m68k:isa-aplus${unit}` : `m68k:isa-a${divide}${unit}`;
}
