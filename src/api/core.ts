// What lies behind a `Machine`. The debugger's wrappers and the command line reach it with `coreOf`; users do not.
import { type Board, buildBoard } from "../boards/board.ts";
import { HostCalls } from "../boards/host/host-calls.ts";
import {
  checkOverlaps,
  copyToMemory,
  describeMemory,
  findStackTop,
  findStart,
  makeRoom,
  type NamedImage,
  RETURN_ADDRESS,
  startProgram,
} from "../boards/start.ts";
import { VectorJudge } from "../boards/vector-table.ts";
import type { Exception } from "../cpu/exceptions.ts";
import { InputError } from "../errors.ts";
import type { Image } from "../formats/image.ts";
import { readImage } from "../formats/read-image.ts";
import { SymbolTable } from "../formats/symbols.ts";
import { hex } from "../hex.ts";
import type { Emulator, Stop as EmulatorStop } from "../machine/emulator.ts";
import { HookList } from "../memory/hook-list.ts";
import { definitionFor } from "./boards.ts";
import { checkChoice, checkCount, checkInteger, checkValue } from "./checks.ts";
import { describeCrash } from "./report.ts";
import type { LoadOptions, MachineOptions, Place, Program, RunOptions, Stop } from "./types.ts";

const UNTIL: EmulatorStop = { kind: "requested", cause: "until" };
const cores = new WeakMap<object, Core>();

export function coreOf(machine: object): Core {
  const core = cores.get(machine);
  if (!core) throw new TypeError("expected a Machine");
  return core;
}

export function readPrograms(programs: Program | readonly Program[], options: LoadOptions): NamedImage[] {
  return [programs].flat().map((program) => {
    if (
      typeof program !== "object" ||
      !(program instanceof Uint8Array || "image" in program || "segments" in program)
    ) {
      throw new InputError(
        "a program is the bytes of an image file in a Uint8Array, an image, or what `assemble` gives",
      );
    }
    const { image, name = options.name ?? "the program" } = "image" in program ? program : { image: program };
    return { name, image: image instanceof Uint8Array ? readImage(image, { ...options, name }) : image };
  });
}

export class Core {
  readonly board: Board;
  readonly emulator: Emulator;
  readonly hostCalls: HostCalls;
  readonly symbols = new SymbolTable();
  readonly images: Image[] = [];
  /** They come before the host calls, so that a user can take over TRAP #15. */
  readonly exceptionHooks = new HookList<(exception: Exception) => boolean>();
  /** Nothing has been written to memory yet. */
  isBlank = true;
  /** The address that the current run is to stop at, and the cycle after which arriving there counts. */
  private target: { address: number; after: number } | undefined;
  private readonly vectors: VectorJudge;

  constructor(machine: object, options: MachineOptions) {
    checkChoice(options.engine, "engine", ["jit", "interpreter", "eager-jit"]);
    checkChoice(options.timing, "timing", ["table", "detailed"]);
    if (options.ram !== undefined) checkInteger(options.ram, "the size of RAM", 1, 2 ** 32);
    this.board = buildBoard(definitionFor(options), options);
    this.emulator = this.board.emulator;
    const { cpu } = this.emulator;
    this.vectors = new VectorJudge(cpu);
    cpu.exceptionHooks.add((exception) =>
      this.exceptionHooks.items.some((hook) => hook(exception)) ? "handled" : undefined,
    );
    this.hostCalls = new HostCalls(this.board, () => findStackTop(this.board, this.images));
    const onExecute = (): void => {
      // A run that starts here ends here too.
      cpu.hookedCycle = -1;
      this.emulator.stop({ kind: "exit", status: 0 });
    };
    cpu.executionHooks.add({ start: RETURN_ADDRESS, end: RETURN_ADDRESS + 1, onExecute });
    cores.set(machine, this);
  }

  get boardName(): string {
    return this.board.definition.name;
  }

  addressOf(place: Place, symbols = this.symbols): number {
    if (typeof place !== "string") return checkValue(place, "an address");
    const symbol = symbols.find(place);
    if (symbol) return symbol.address;
    const [, name, sign, offset = "0"] = /^(.*?)(?:\s*([+-])\s*(0x[\da-f]+|\d+))?$/is.exec(place) as string[];
    // CodeWarrior and other compilers put an underscore before the names of C.
    const base = symbols.find(name) ?? symbols.find(`_${name}`);
    if (!base) throw new InputError(`the program has no symbol '${name}'`);
    return (base.address + Number(offset) * (sign === "-" ? -1 : 1)) >>> 0;
  }

  load(programs: Program | readonly Program[], options: LoadOptions): void {
    const { board, emulator } = this;
    const loadAddress = checkValue(options.loadAddress ?? board.loadAddress, "the load address");
    const files = readPrograms(programs, { ...options, loadAddress });
    const images = files.map(({ image }) => image);
    checkOverlaps(files);
    const symbols = [...this.images, ...images].reduce((table, image) => table.add(image), new SymbolTable());
    const entry = options.entry === undefined ? undefined : this.addressOf(options.entry, symbols);
    const start = findStart(board, images, entry);
    const starts = options.start !== false;
    emulator.journal.change(() => makeRoom(board, files, start));
    if (starts) this.checkEntry(start.pc, files);
    const isBlank = this.isBlank && emulator.cpu.cycles === 0;
    const all = [...this.images, ...images];
    emulator.journal.change(() => {
      for (const image of images) copyToMemory(emulator.space, image, isBlank);
      if (starts) startProgram(board, all, start);
      this.vectors.programLoaded(all);
    });
    this.isBlank = false;
    this.images.push(...images);
    for (const image of images) this.symbols.add(image);
  }

  run({ until, cycles = Infinity, instructions = Infinity, untilIdle }: RunOptions): EmulatorStop {
    const { emulator } = this;
    const { cpu } = emulator;
    if (emulator.journal.isRunning) throw new Error("a machine cannot be run from one of its own hooks");
    const limits = {
      untilCycle: cpu.cycles + checkCount(cycles, "the number of cycles"),
      untilInstruction: cpu.instructions + checkCount(instructions, "the number of instructions"),
      untilIdle,
    };
    if (until === undefined) return emulator.run(limits);
    const unhook = typeof until === "function" ? this.stopWhen(until) : this.stopOnArrival(this.addressOf(until));
    try {
      return emulator.run(limits);
    } finally {
      unhook();
      this.target = undefined;
    }
  }

  /** Whether the run is to stop before the instruction at the PC. */
  get hasArrived(): boolean {
    const { cpu } = this.emulator;
    return cpu.pc === this.target?.address && cpu.cycles > this.target.after;
  }

  toStop(stop: EmulatorStop): Stop {
    const hasReturned = this.emulator.cpu.pc === RETURN_ADDRESS;
    switch (stop.kind) {
      case "exit":
        return hasReturned ? { reason: "return" } : { reason: "exit", status: stop.status };
      case "limit":
        return { reason: hasReturned ? "return" : "limit" };
      case "halt":
        return { reason: "halt" };
      case "idle":
        return { reason: "idle", wakeCycle: stop.wakeCycle };
      case "needsInput":
        return { reason: "input" };
      case "requested":
        return { reason: stop === UNTIL ? "until" : "stopped" };
      default:
        return { reason: "crash", vector: stop.exception?.vector, ...describeCrash(this, stop) };
    }
  }

  private checkEntry(pc: number, files: readonly NamedImage[]): void {
    const { space } = this.emulator;
    const subject = `${files.map(({ name }) => name).join(", ")}: the entry point ${hex(pc)}`;
    if (pc % 2 !== 0) throw new InputError(`${subject} is odd, and instructions lie at even addresses`);
    if (space.spanAt(pc)) return;
    throw new InputError(`${subject} is outside the memory of ${this.boardName}, which has ${describeMemory(space)}`);
  }

  private stopOnArrival(address: number): () => void {
    const { emulator } = this;
    this.target = { address, after: emulator.cpu.cycles };
    const onExecute = (): void => {
      if (this.hasArrived) emulator.stop(UNTIL);
    };
    return emulator.cpu.executionHooks.add({ start: address, end: address + 1, onExecute });
  }

  private stopWhen(condition: () => boolean): () => void {
    const test = (): void => {
      if (condition()) this.emulator.stop(UNTIL);
    };
    return this.emulator.cpu.observers.add({ after: test, entered: test });
  }
}
