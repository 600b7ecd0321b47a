// A motion is a generator, so that it can be left after any stretch of it and taken up again.
import type { Emulator, RunLimits, Stop } from "../machine/emulator.ts";
import type { DebugEvent } from "./events.ts";

/** What ends a motion: something of the debugger's, or the machine's own stop. */
export type Ending = Stop | { kind: "debug"; event: DebugEvent };

/**
 * Each `yield` lets the machine run for a while, at most up to those limits. It gives what stopped the machine, unless
 * that was a limit or a wait.
 */
export type Motion<Result = Ending> = Generator<RunLimits, Result, Ending | undefined>;

export const ARRIVED: Ending = { kind: "debug", event: { reason: "step" } };

/** To the next moment: past one instruction, or to the start of a handler. A wait in STOP is part of the step. */
export function* oneStep(
  { cpu, clock, journal }: Emulator,
  limit = Number.POSITIVE_INFINITY,
): Motion<Ending | undefined> {
  let from = cpu.cycles;
  do {
    const isWaiting = cpu.status === "stopped" && !cpu.interruptIsDue;
    const untilCycle = isWaiting ? Math.min(clock.next, journal.nextInputCycle) : cpu.cycles + 1;
    const ending = yield { untilCycle: Math.min(untilCycle, limit) };
    if (ending) return ending;
    if (isWaiting) from = cpu.cycles;
  } while (cpu.cycles === from && cpu.cycles < limit);
  return undefined;
}
