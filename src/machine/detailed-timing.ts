// Adds what the timing tables assume away: the stall between stores, wait states, and the V2 core's cache.
import { Slot } from "../cpu/core.ts";
import type { Exception } from "../cpu/exceptions.ts";
import { CACR, type Observer, type Processor } from "../cpu/processor.ts";
import type { Instruction } from "../isa/form.ts";
import type { Size } from "../isa/operand.ts";
import { Bank } from "../memory/regions.ts";
import { Cache, type CacheState, type Transfer } from "./detailed-timing-cache.ts";
import type { Component, Emulator } from "./emulator.ts";

/** A store keeps its hardware busy for this long after its last cycle. */
const STORE_BUSY_CYCLES = 2;
const NOWHERE = -1;

/** By region name. A region that is not in it does not burst. */
type BurstWaitStates = ReadonlyMap<string, number | undefined>;

interface PipelineState {
  storeBusyUntil: number;
  /** Where the last instruction ended. The longword that holds its last word has been fetched. */
  fetchedUpTo: number;
  /** The count of instructions at the last fetch. A host call that has to wait begins again, and pays once. */
  fetchedFor: number;
}

const RESET_STATE: PipelineState = { storeBusyUntil: 0, fetchedUpTo: NOWHERE, fetchedFor: NOWHERE };

/** The interpreter runs everything from now on. */
export function addDetailedTiming(emulator: Emulator, burstWaitStates: BurstWaitStates = new Map()): void {
  emulator.cpu.observers.add(emulator.attach("detailed timing", new DetailedTiming(emulator.cpu, burstWaitStates)));
}

class DetailedTiming implements Observer, Component<PipelineState & CacheState> {
  private state = { ...RESET_STATE };
  private cache: Cache;
  /** Of the running instruction. */
  private waits = 0;
  private hasStored = false;
  /** The caches of the later cores have no model, and are taken always to hit on a fetch. */
  private readonly paysForFetches: boolean;

  constructor(
    private readonly cpu: Processor,
    private readonly burstWaitStates: BurstWaitStates,
  ) {
    this.cache = new Cache(cpu);
    this.paysForFetches = cpu.part.core === "V1" || cpu.part.core === "V2";
    cpu.signalHooks.add((signal) => {
      if (signal.kind === "movec" && signal.register === CACR) this.cache.controlWritten(signal.value);
      if (signal.kind === "cpushl") this.cache.push(signal.line);
    });
  }

  before({ address, length }: Instruction): void {
    const { state, cpu } = this;
    if (!this.paysForFetches || state.fetchedFor === cpu.instructions) return;
    const first = address === state.fetchedUpTo ? address + (address & 2) : address - (address & 2);
    for (let at = first; at < address + length; at += 4) this.waits += this.cost(at, "fetch");
    state.fetchedUpTo = address + length;
    state.fetchedFor = cpu.instructions;
  }

  access(address: number, size: Size, _value: number, isWrite: boolean): void {
    // The core splits a misaligned operand in two, or an odd longword in three.
    const pieces = (address & (size - 1)) === 0 ? 1 : size === 4 && address & 1 ? 3 : 2;
    for (let piece = 0; piece < pieces; piece++) {
      this.waits += this.cost((address + piece * (pieces === 2 ? size / 2 : 1.5)) >>> 0, isWrite ? "write" : "read");
    }
    this.hasStored ||= isWrite;
  }

  after({ form }: Instruction): void {
    const { state, cpu } = this;
    cpu.cycles += this.waits;
    // A store needs the hardware in its last cycle. MOVEM uses other hardware.
    if (this.hasStored && form.mnemonic !== "movem") {
      cpu.cycles = Math.max(cpu.cycles, state.storeBusyUntil + 1);
      state.storeBusyUntil = cpu.cycles + STORE_BUSY_CYCLES;
    }
    this.waits = 0;
    this.hasStored = false;
  }

  entered({ vector }: Exception): void {
    const { cpu } = this;
    cpu.cycles += 2 * this.cost(cpu.get(Slot.A7) >>> 0, "write") + this.cost(cpu.vbr + 4 * vector, "read");
    this.state.fetchedUpTo = this.state.fetchedFor = NOWHERE;
  }

  /** Assumed: reset empties the cache. On silicon, start-up code has to. */
  reset(): void {
    this.state = { ...RESET_STATE };
    this.cache = new Cache(this.cpu);
  }

  save(): PipelineState & CacheState {
    return { ...this.state, ...structuredClone(this.cache.state) };
  }

  restore({ lines, buffered, ...state }: PipelineState & CacheState): void {
    this.state = state;
    this.cache.state = { lines: [...lines], buffered };
  }

  /** Memory with no wait states is on the core's own bus, like the SRAM, and the cache leaves it alone. */
  private cost(address: number, kind: "fetch" | "read" | "write"): number {
    const region = this.cpu.space.spanAt(address)?.region;
    if (!region?.waitStates) return 0;
    const { waitStates, name } = region;
    const transfer: Transfer = kind === "write" || !(region instanceof Bank) ? "single" : this.cache[kind](address);
    if (transfer === "line") return waitStates + 3 * (this.burstWaitStates.get(name) ?? waitStates);
    return transfer === "single" ? waitStates : 0;
  }
}
