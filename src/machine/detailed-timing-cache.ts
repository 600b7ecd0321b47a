// The V2 core's direct-mapped cache, as far as time goes: which lines it holds, and never what is in them.
import { CACR, type Processor } from "../cpu/processor.ts";
import type { Part } from "../isa/parts.ts";

const LINE_SHIFT = 4;
const EMPTY = -1;

const ACRS = [0x004, 0x005];
const CACR_CENB = 0x8000_0000;
const CACR_CPDI = 0x1000_0000;
const CACR_CFRZ = 0x0800_0000;
const CACR_CINV = 0x0100_0000;
const CACR_DISI = 0x0080_0000;
const CACR_DISD = 0x0040_0000;
const CACR_INVI = 0x0020_0000;
const CACR_INVD = 0x0010_0000;
const CACR_CEIB = 0x0000_0400;
const CACR_DCM = 0x0000_0200;
const ACR_EN = 0x8000;
const ACR_ANY_MODE = 0x4000;
const ACR_SUPERVISOR = 0x2000;
const ACR_CM = 0x0040;

/** In bytes. Assumed: the MCF5202's unified cache acts as an instruction cache of its size. */
const SIZES: [parts: RegExp, bytes: number][] = [
  [/^520[46]$/, 512],
  [/^5272$/, 1024],
  [/^(5202|521[46]|528.)$/, 2048],
  [/^5206e$/, 4096],
  [/^(520[78]|5227.|523.|5249|525[03]|527[01])$/, 8192],
  [/^527[45]$/, 16384],
];

function cacheBytes({ name }: Part): number {
  return SIZES.find(([parts]) => parts.test(name))?.[1] ?? 0;
}

/** What the bus has to do for an access. */
export type Transfer = "none" | "single" | "line";

export interface CacheState {
  /** The line that each place holds, as its address without the offset. */
  lines: number[];
  /** The line in the fill buffer, which serves instruction fetches whether they are cacheable or not. */
  buffered: number;
}

export class Cache {
  state: CacheState;
  /** The ISA_A+ parts can use their cache for data too: all of it, or the upper half. */
  private readonly isConfigurable: boolean;

  constructor(private readonly cpu: Processor) {
    this.state = { lines: new Array(cacheBytes(cpu.part) >> LINE_SHIFT).fill(EMPTY), buffered: EMPTY };
    this.isConfigurable = cpu.part.features.has("isaAPlus");
  }

  fetch(address: number): Transfer {
    const { state, control } = this;
    const line = address >>> LINE_SHIFT;
    const place = this.isCacheable(address) ? this.placeOf(line, false) : undefined;
    if (place === undefined && !(control & CACR_CEIB)) return "single";
    if (line === state.buffered || (place !== undefined && state.lines[place] === line)) return "none";
    // CACR[CLNF] says how late in a line a miss may come and still fetch all of it.
    if (((address >> 2) & 3) > [2, 1, 3, 3][control & 3]) return "single";
    state.buffered = line;
    if (place !== undefined) this.fill(place, line);
    return "line";
  }

  /** A write goes through to memory, and takes no line. */
  read(address: number): Transfer {
    const line = address >>> LINE_SHIFT;
    const place = this.isCacheable(address) ? this.placeOf(line, true) : undefined;
    if (place === undefined) return "single";
    if (this.state.lines[place] === line) return "none";
    this.fill(place, line);
    return "line";
  }

  controlWritten(value: number): void {
    if (!(value & CACR_CINV)) return;
    const { lines } = this.state;
    const keeps = (only: number): boolean => this.isSplit && (value & (CACR_INVI | CACR_INVD)) === only;
    if (!keeps(CACR_INVD)) lines.fill(EMPTY, 0, lines.length / 2);
    if (!keeps(CACR_INVI)) lines.fill(EMPTY, lines.length / 2);
    this.state.buffered = EMPTY;
  }

  /** CPUSHL names a place in the cache, not an address. */
  push(operand: number): void {
    const { lines } = this.state;
    if (lines.length === 0 || this.control & CACR_CPDI) return;
    lines[(operand >>> LINE_SHIFT) % lines.length] = this.state.buffered = EMPTY;
  }

  private get control(): number {
    return this.cpu.controlRegisters[CACR] ?? 0;
  }

  private get isSplit(): boolean {
    return this.isConfigurable && !(this.control & (CACR_DISI | CACR_DISD));
  }

  /** Undefined if the cache is off for that kind of access. */
  private placeOf(line: number, isData: boolean): number | undefined {
    const { length } = this.state.lines;
    const isOff = this.isConfigurable ? this.control & (isData ? CACR_DISD : CACR_DISI) : isData;
    if (length === 0 || isOff || !(this.control & CACR_CENB)) return undefined;
    return this.isSplit ? (line % (length / 2)) + (isData ? length / 2 : 0) : line % length;
  }

  private fill(place: number, line: number): void {
    if (!(this.control & CACR_CFRZ) || this.state.lines[place] === EMPTY) this.state.lines[place] = line;
  }

  /** The first ACR that matches decides, else CACR's default. */
  private isCacheable(address: number): boolean {
    for (const number of ACRS) {
      const acr = this.cpu.controlRegisters[number] ?? 0;
      const modeMatches = acr & ACR_ANY_MODE || ((acr & ACR_SUPERVISOR) !== 0) === this.cpu.isSupervisor;
      const addressMatches = ((address ^ acr) & ~(acr << 8)) >>> 24 === 0;
      if (acr & ACR_EN && modeMatches && addressMatches) return !(acr & ACR_CM);
    }
    return !(this.control & CACR_DCM);
  }
}
