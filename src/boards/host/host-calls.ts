// Connects semihosting and the monitor's calls to a board.
import type { HookVerdict } from "../../cpu/processor.ts";
import type { Board } from "../board.ts";
import { isDbugCall, serveDbug } from "./dbug.ts";
import { Descriptors } from "./descriptors.ts";
import { Semihosting } from "./semihosting.ts";

export class HostCalls {
  readonly descriptors: Descriptors;
  /** Tells a hunger hook that it is a host call that wants input, and not a UART. */
  isServing = false;
  /** Runs after each semihosting request, which may have taken the host long in next to no cycles. */
  afterRequest: (() => void) | undefined;

  constructor({ emulator, hostCalls }: Board, stackTop: () => number) {
    this.descriptors = emulator.attach("hostCalls", new Descriptors(emulator));
    const semihosting = new Semihosting(emulator, this.descriptors, stackTop);
    emulator.cpu.haltHooks.add((address) => {
      if (!hostCalls.semihosting || !semihosting.isCall(address)) return undefined;
      const verdict = this.serve(() => semihosting.serve(address));
      this.afterRequest?.();
      return verdict;
    });
    emulator.cpu.exceptionHooks.add((exception) =>
      hostCalls.dbug && isDbugCall(emulator, exception) ? this.serve(() => serveDbug(emulator)) : undefined,
    );
  }

  private serve(call: () => HookVerdict): HookVerdict {
    this.isServing = true;
    try {
      return call();
    } finally {
      this.isServing = false;
    }
  }
}
