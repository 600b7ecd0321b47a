// The end of a debugger's move, as data and in words.
import { RETURN_ADDRESS } from "../boards/start.ts";
import type { Access } from "../debug/events.ts";
import type { Ending } from "../debug/motion.ts";
import type { Session } from "../debug/session.ts";
import { hex } from "../hex.ts";
import type { Core } from "./core.ts";
import type { DebugStop } from "./debugger.ts";
import { describePlace, describeStop } from "./report.ts";

export function toDebugStop(core: Core, { isTravelling }: Session, ending: Ending): DebugStop {
  if (isTravelling && ending.kind === "limit") return { reason: "limit" };
  if (ending.kind !== "debug") return core.toStop(ending);
  return ending.event.reason === "step" && core.emulator.cpu.pc === RETURN_ADDRESS
    ? { reason: "return" }
    : ending.event;
}

export function describeDebugStop(core: Core, stop: DebugStop): string {
  const here = describePlace(core, core.emulator.cpu.pc);
  switch (stop.reason) {
    case "step":
      return `stopped at ${here}`;
    case "historyStart":
      return `reached the start of the history at ${here}`;
    case "breakpoint":
      return `breakpoint ${stop.breakpoint.id} at ${here}`;
    case "watchpoint": {
      const { breakpoint, access } = stop;
      return `watchpoint ${breakpoint.id} (${breakpoint.place}): ${describeAccess(access)} by ${describePlace(core, access.pc)}`;
    }
    default:
      return describeStop(core, stop);
  }
}

function describeAccess({ kind, address, size, value, oldValue }: Access): string {
  const digits = 2 * size;
  if (kind === "read") return `read of ${hex(value, digits)} from ${hex(address)}`;
  const old = oldValue === undefined ? "" : ` (was ${hex(oldValue, digits)})`;
  return `write of ${hex(value, digits)}${old} to ${hex(address)}`;
}
