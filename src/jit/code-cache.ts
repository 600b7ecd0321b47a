// The WebAssembly side of the JIT: the function table that routines call each other through, and the way in.
import type { Routine, Step } from "../cpu/steps.ts";
import { type Arena, ENTRY_TABLE, ENTRY_TABLE_BYTES, SWITCH_TABLES, SWITCH_TABLES_BYTES } from "../memory/arena.ts";
import {
  BUDGET,
  ENTRY_BITS,
  ENTRY_MASK,
  entryRow,
  HOST,
  IMPORTS,
  MAX_DEPTH,
  Result,
  ROUTINE,
  SIGNATURES,
  writeCall,
  writeLookup,
  writeRefusal,
} from "./convention.ts";
import type { Linker } from "./routine-emitter.ts";
import { encodeModule, FunctionWriter, Op, Type } from "./wasm.ts";

const FIRST_TABLE_SIZE = 128;

/** An estimate of the host's memory that the cache may hold on to before it is dropped whole. */
const MAX_FOOTPRINT = 64 * 1024 * 1024;
const FOOTPRINT_PER_CODE_BYTE = 12;
const FOOTPRINT_PER_MODULE = 64 * 1024;
/** V8 gives every instance its own copy of the table. */
const FOOTPRINT_PER_TABLE_ROW = 24;

type WasmFunction = (argument: number) => number;

/** The switch tables' room in the arena is used up. */
export class CacheFull {}

export class CodeCache implements Linker {
  /** Runs translated code from a handle until it gives a result that it cannot go on from. */
  readonly enter: WasmFunction;
  private readonly table = new WebAssembly.Table({ element: "anyfunc", initial: 0 });
  /** Fills the places of routines that are not translated. */
  private readonly missing: WasmFunction;
  private readonly routines: Routine[] = [];
  private readonly places = new Map<Routine, number>();
  private switchBytes = 0;
  private footprint = 0;

  constructor(
    private readonly arena: Arena,
    private readonly interpret: WasmFunction,
  ) {
    arena.bytes.fill(0, ENTRY_TABLE, ENTRY_TABLE + ENTRY_TABLE_BYTES);
    [this.enter, this.missing] = this.instantiate([writeEnter(), writeMissing()]);
  }

  get isFull(): boolean {
    return this.footprint > MAX_FOOTPRINT;
  }

  handleOf(step: Step): number {
    step.routine.addEntry(step, step.entryIndex < 0);
    return (this.placeOf(step.routine) << ENTRY_BITS) | step.entryIndex;
  }

  stepOf(handle: number): Step {
    return this.routines[handle >> ENTRY_BITS].entries[handle & ENTRY_MASK];
  }

  /** Lets translated code find an entry by its address. A handle stays good, so a row is never taken back. */
  publish(step: Step): void {
    const row = entryRow(step.address);
    const handle = this.handleOf(step);
    this.arena.view.setInt32(row, step.address + 1, true);
    this.arena.view.setInt32(row + 4, handle, true);
  }

  placeTable(bytes: Uint8Array): number {
    const offset = SWITCH_TABLES + this.switchBytes;
    this.switchBytes += bytes.length;
    if (this.switchBytes > SWITCH_TABLES_BYTES) throw new CacheFull();
    this.arena.bytes.set(bytes, offset);
    return offset;
  }

  /** Compiles routines as one module. */
  install(code: ReadonlyMap<Routine, FunctionWriter>): void {
    const places = [...code.keys()].map((routine) => this.placeOf(routine));
    for (const [index, compiled] of this.instantiate([...code.values()]).entries())
      this.table.set(places[index], compiled);
  }

  remove(routine: Routine): void {
    this.table.set(this.placeOf(routine), this.missing);
  }

  private placeOf(routine: Routine): number {
    let place = this.places.get(routine);
    if (place === undefined) {
      place = this.routines.push(routine) - 1;
      this.places.set(routine, place);
      if (place === this.table.length) this.table.grow(Math.max(FIRST_TABLE_SIZE, place), this.missing);
    }
    return place;
  }

  private instantiate(functions: FunctionWriter[]): WasmFunction[] {
    const bytes = encodeModule({ signatures: SIGNATURES, imports: IMPORTS, functions });
    const host = { memory: this.arena.memory, table: this.table, interpret: this.interpret };
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), { host });
    this.footprint += FOOTPRINT_PER_MODULE + bytes.length * FOOTPRINT_PER_CODE_BYTE;
    this.footprint += this.table.length * FOOTPRINT_PER_TABLE_ROW;
    return functions.map((_, index) => exports[index] as WasmFunction);
  }
}

/** Calls a routine, and then each that the result names: that is how a return finds a caller that was unwound. */
function writeEnter(): FunctionWriter {
  const code = new FunctionWriter("enter", HOST);
  const handle = 0;
  const result = code.newLocal(Type.I32);
  const budget = code.newLocal(Type.I64);
  code.constant(0).access(Op.Load64, BUDGET).set(budget);
  const done = code.open(Op.Block);
  const again = code.open(Op.Loop);
  code.get(handle).constant(MAX_DEPTH).get(budget).get(handle).constant(ENTRY_BITS).op(Op.Shr);
  writeCall(code, Op.CallIndirect);
  code.set(budget).tee(result).constant(1).op(Op.And).branchIf(done);
  writeLookup(code, result, handle);
  code.branchIf(done).branch(again).close().close();
  return code.constant(0).get(budget).access(Op.Store64, BUDGET).get(result);
}

function writeMissing(): FunctionWriter {
  const code = new FunctionWriter("missing", ROUTINE);
  writeRefusal(code, Result.NotEntered);
  return code;
}
