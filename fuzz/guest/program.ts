// Random programs with the control flow of real ones. Each repeats for ever, and survives most of its own faults.
import { CONDITIONS, type Form } from "../../src/isa/form.ts";
import { Mode, type Operand, type Size, specialOperand } from "../../src/isa/operand.ts";
import type { Part } from "../../src/isa/parts.ts";
import type { Random } from "../random.ts";
import { absolute, after, at, before, Code, immediate, Label, list, place, SP } from "./code.ts";
import type { Layout } from "./layout.ts";
import { ALL_REGISTERS, isMemoryMode, type Roles, randomOperands } from "./operands.ts";
import { emitHandlers, emitOddity } from "./system-code.ts";

export interface Program {
  readonly bytes: Uint8Array;
  readonly entry: number;
  /** By vector. */
  readonly handlers: readonly number[];
  /** The address registers that the program uses as pointers. */
  readonly pointers: readonly number[];
}

interface Scope {
  /** Roughly how many instructions one pass may take. */
  readonly budget: number;
  readonly depth: number;
  /** How many loop counters are in use. */
  readonly loops: number;
  readonly traffic: "mixed" | "loads" | "stores" | "none";
  /** Where a `break`, a `continue` or an early return may go. */
  readonly exits: readonly Label[];
}

/** These would wreck the stack or the mode, so they are emitted only with their counterparts. */
const STRUCTURAL = new Set(["link", "unlk", "pea", "stldsr", "moveToSr", "moveToUsp", "wdebug", "moveToMacsr"]);
const LOCAL_BYTES = 32;

export class Generator {
  readonly code: Code;
  readonly scratch: number[];
  readonly counters: number[];
  readonly scratchAddresses: number[];
  readonly pointers: number[];
  private readonly frame: number;
  private readonly palette: Form[][];
  /** How often pointers go astray, and how often the program does something that leaves translated code. */
  private readonly wildness: number;
  private readonly oddness: number;
  private readonly routines: { label: Label; cost: number }[] = [];
  private hasLocals = false;

  constructor(
    readonly random: Random,
    readonly layout: Layout,
    part: Part,
  ) {
    this.code = new Code(part);
    const [data, addresses] = [
      shuffled(ALL_REGISTERS.slice(0, 8), random),
      shuffled(ALL_REGISTERS.slice(8, 15), random),
    ];
    [this.counters, this.scratch] = [data.slice(0, 3), data.slice(3)];
    [this.frame, this.scratchAddresses, this.pointers] = [addresses[0], addresses.slice(1, 3), addresses.slice(3)];
    this.wildness = random.pick([0, 0, 0.03, 0.1, 0.4]);
    this.oddness = random.pick([0, 0, 0.02, 0.05, 0.15]);
    const groups = new Map<string, Form[]>();
    for (const form of this.code.forms) {
      if (form.flow !== "next" || STRUCTURAL.has(form.operation) || (form.privileged && this.oddness === 0)) continue;
      groups.set(form.operation, [...(groups.get(form.operation) ?? []), form]);
    }
    const share = random.pick([0.15, 0.4, 1]);
    const common = ["move", "move", "add", "sub", "cmp"].map((operation) => groups.get(operation) as Form[]);
    this.palette = [...common, ...[...groups.values()].filter(() => random.chance(share))];
  }

  generate(): Program {
    const { code, random, layout } = this;
    const handlers = emitHandlers(this);
    for (let count = random.below(5); count > 0; count--) this.routine();
    const entry = code.label();
    code.emit("lea", absolute(layout.stack - LOCAL_BYTES), SP);
    for (const counter of this.counters) code.emit("moveq", immediate(4 * random.below(8)), counter);
    const again = code.label();
    this.hasLocals = true;
    for (const pointer of this.pointers) this.point(pointer);
    this.block({ budget: 3000, depth: 0, loops: 0, traffic: "mixed", exits: [] }, random.between(3, 7));
    for (const { label } of this.routines) if (random.chance(0.5)) this.call(label);
    code.branch("bra", again);
    const bytes = code.assemble(layout.code);
    return { bytes, entry: entry.address, handlers: handlers.map(({ address }) => address), pointers: this.pointers };
  }

  /** Instructions that go on to the next. */
  straight(count = this.random.between(1, 4), traffic: Scope["traffic"] = "mixed"): void {
    const { random } = this;
    const roles: Roles = {
      writable: random.chance(this.wildness / 20) ? ALL_REGISTERS : [...this.scratch, ...this.scratchAddresses],
      readable: ALL_REGISTERS,
      indexes: random.chance(this.wildness / 4) ? ALL_REGISTERS : this.counters,
      memory: (mode, size) => this.memory(mode, size),
      allows: (mode, isLast) => !isMemoryMode(mode) || traffic === "mixed" || traffic === (isLast ? "stores" : "loads"),
    };
    for (let left = count; left > 0; ) {
      const form = random.pick(random.pick(this.palette));
      const operands = randomOperands(form, random, roles);
      if (!operands) continue;
      this.code.instruction(form, ...operands);
      left--;
    }
  }

  /** Code that runs only on some late passes of the loop around it, or of the whole program. */
  seldom(body: () => void): void {
    const { code, random } = this;
    const [skip, tally] = [new Label(), this.layout.data - 0x6000 + 4 * random.below(64)];
    code.emit("addq.l", immediate(1), absolute(tally));
    code.emit("move.l", absolute(tally), this.scratch[0]);
    code.emit("andi.l", immediate(random.pick([7, 31, 127])), this.scratch[0]);
    code.branch("bne", skip);
    body();
    code.label(skip);
  }

  private address(): number {
    const { layout, random } = this;
    return random.chance(this.wildness) ? layout.awkwardAddress(random) : layout.plainAddress(random);
  }

  private point(pointer = this.random.pick(this.pointers)): void {
    this.code.emit("lea", absolute(this.address()), pointer);
  }

  private memory(mode: Mode, size: Size): Partial<Operand> {
    const { random, pointers } = this;
    if (mode === Mode.AbsoluteLong) return { value: this.address() };
    if (mode === Mode.AbsoluteShort) return { value: this.layout.shortAddress(random) };
    // The top of the locals is left alone, as MOVEM would run past it.
    if (mode === Mode.Displacement && this.hasLocals && random.chance(0.3)) {
      return { register: SP, value: size * random.below(8 / size) };
    }
    // Unless the program is wild, a pointer that steps by bytes or words serves no longer operands.
    const steps = mode === Mode.PostIncrement || mode === Mode.PreDecrement;
    const tidy = size === 4 || !steps ? random.pick(pointers.slice(2)) : pointers[size - 1];
    const register = random.chance(this.wildness) ? random.pick(pointers) : tidy;
    return { register, value: size * random.between(-8, 8) + (random.chance(this.wildness / 4) ? 1 : 0) };
  }

  private condition(): string {
    return `b${this.random.pick(CONDITIONS.slice(2))}`;
  }

  private branch(mnemonic: string, label: Label): void {
    this.code.branch(mnemonic, label, this.random.pick(["s", "s", "w", "l"]));
  }

  private block(outer: Scope, count = this.random.between(1, 3)): void {
    const { random } = this;
    const scope = { ...outer, depth: outer.depth + 1 };
    for (let left = count; left > 0; left--) {
      if (random.chance(this.oddness)) {
        if (random.chance(0.6)) this.seldom(() => emitOddity(this));
        else emitOddity(this);
      }
      if (random.chance(this.wildness)) this.seldom(() => this.point());
      if (random.chance(0.15 + 0.2 * outer.depth)) this.straight(undefined, scope.traffic);
      else this.compound(scope);
    }
  }

  private compound(scope: Scope): void {
    const { random } = this;
    const callees = this.routines.filter(({ cost }) => cost <= scope.budget);
    const choices = [() => this.choice(scope), () => this.choice(scope), () => this.pushed(scope)];
    if (scope.depth < 3) choices.push(() => this.jumpTable(scope));
    if (scope.exits.length > 0) choices.push(() => this.branch(this.condition(), random.pick(scope.exits)));
    if (callees.length > 0) choices.push(...Array(2).fill(() => this.call(random.pick(callees).label)));
    if (scope.loops < this.counters.length && scope.budget > 12) {
      choices.push(...Array(4).fill(() => this.loop(scope)), () => this.blockMove(scope));
    }
    random.pick(choices)();
  }

  /** An `if`, with or without an `else`. The flags that it tests may come from anywhere before it. */
  private choice(scope: Scope): void {
    const [otherwise, end] = [new Label(), new Label()];
    if (this.random.chance(0.5)) this.straight(1, scope.traffic);
    this.branch(this.condition(), otherwise);
    this.block(scope);
    const hasElse = this.random.chance(0.4);
    if (hasElse) this.branch("bra", end);
    this.code.label(otherwise);
    if (hasElse) this.block(scope);
    this.code.label(end);
    this.useFlags();
  }

  private useFlags(): void {
    const { code, random, scratch } = this;
    const kind = random.below(8);
    if (kind === 0) code.emit(random.pick(["addx.l", "subx.l"]), random.pick(scratch), random.pick(scratch));
    if (kind === 1) code.emit(`s${random.pick(CONDITIONS)}.b`, random.pick(scratch));
    if (kind === 2) code.emit("move.w", specialOperand("ccr"), random.pick(scratch));
  }

  private pushed(scope: Scope): void {
    const { code, random, scratch } = this;
    if (random.chance(0.5)) code.emit("move.l", random.pick(scratch), before(SP));
    else code.emit("pea", at(random.pick(this.pointers), random.between(-9, 9)));
    this.block({ ...scope, exits: [] });
    if (random.chance(0.5)) code.emit("move.l", after(SP), random.pick(scratch));
    else code.emit("addq.l", immediate(4), SP);
  }

  private loop(outer: Scope): void {
    const { code, random } = this;
    const counter = this.counters[outer.loops];
    const count = random.between(2, Math.min(outer.budget / 6, random.pick([6, 40, 300])) | 0);
    const [top, middle, next, end] = [new Label(), new Label(), new Label(), new Label()];
    const traffic = random.chance(0.4) ? random.pick(["loads", "stores", "none"] as const) : outer.traffic;
    const exits = [...outer.exits, next, end];
    const scope = { ...outer, budget: outer.budget / count, loops: outer.loops + 1, traffic, exits };
    const rises = random.chance(0.4);
    if (outer.loops === 0) for (const pointer of this.pointers) if (random.chance(0.5)) this.point(pointer);
    // A second way in makes the loop irreducible.
    const wayIn = random.pick([undefined, undefined, middle, next]);
    code.emit("movea.l", immediate(rises ? 0 : count), this.scratchAddresses[0]);
    if (wayIn) code.emit("move.w", specialOperand("ccr"), this.scratch[0]);
    code.emit("move.l", this.scratchAddresses[0], counter);
    if (wayIn) code.emit("move.w", this.scratch[0], specialOperand("ccr"));
    if (wayIn) this.branch(random.chance(0.3) ? "bra" : this.condition(), wayIn);
    code.label(top);
    this.useFlags();
    this.block(scope, random.between(1, 2));
    code.label(middle);
    this.block(scope, random.below(2));
    code.label(next);
    code.emit(rises ? "addq.l" : "subq.l", immediate(1), counter);
    if (rises) code.emit("cmpi.l", immediate(count), counter);
    if (random.chance(0.2)) {
      this.branch(rises ? "bge" : "ble", end);
      this.straight(random.below(2), traffic);
      this.branch("bra", top);
    } else {
      this.branch(random.pick(rises ? ["blt", "bcs", "bne", "bls"] : ["bne", "bpl", "bgt", "bcc"]), top);
    }
    code.label(end);
    this.useFlags();
  }

  /** The copy, fill and sum loops that a translator may treat as a whole. Their ranges may overlap. */
  private blockMove({ budget, loops }: Scope): void {
    const { code, random, scratch } = this;
    const [[from, to], [end], counter] = [this.pointers.slice(2), this.scratchAddresses, this.counters[loops]];
    const [suffix, size] = random.pick([["b", 1] as const, ["w", 2] as const, ["l", 4] as const]);
    const count = random.between(1, Math.min(budget / 3, 200) | 0);
    const [step, direction] = random.chance(0.7) ? [after, 1] : [before, -1];
    const source = this.address();
    const destination = random.chance(0.3) ? source + size * random.between(-3, 3) : this.address();
    code.emit("lea", absolute(source), from);
    code.emit("lea", absolute(destination), to);
    code.emit("lea", at(to, direction * size * count), end);
    code.emit("move.l", immediate(count), counter);
    const top = code.label();
    const kind = random.below(4);
    if (kind === 0) code.emit(`clr.${suffix}`, step(to));
    else if (kind === 1) code.emit(`move.${suffix}`, random.pick([step(from), step(from), scratch[1]]), step(to));
    else code.emit(`move.${suffix}`, kind === 2 ? step(from) : step(to), kind === 2 ? step(to) : scratch[1]);
    if (kind === 3) code.emit("add.l", scratch[1], scratch[2]);
    // A read that faults leaves the other pointer behind, so only a counter is sure to end the loop.
    if (this.wildness === 0 && random.chance(0.5)) code.emit("cmpa.l", to, end);
    else code.emit("subq.l", immediate(1), counter);
    code.branch("bne", top);
    for (const pointer of [from, to]) this.point(pointer);
  }

  /** GCC's table of word offsets, or one of addresses. */
  private jumpTable(scope: Scope): void {
    const { code, random } = this;
    const cases = Array.from({ length: random.pick([2, 4, 8]) }, () => new Label());
    const [table, end, index, pointer] = [new Label(), new Label(), this.scratch[0], this.scratchAddresses[0]];
    code.emit("move.l", random.pick([...this.counters, ...this.scratch]), index);
    code.emit("andi.l", immediate(cases.length - 1), index);
    if (random.chance(0.6)) {
      code.emit("move.w", place(table, Mode.PcIndexed, { index, scale: 2 }), index);
      code.emit("ext.l", index);
      code.emit("jmp", place(table, Mode.PcIndexed, { index }));
      code.label(table);
      code.words(() => cases.map(({ address }) => (address - table.address) & 0xffff));
    } else {
      code.emit("movea.l", place(table, Mode.PcIndexed, { index, scale: 4 }), pointer);
      code.emit("jmp", at(pointer));
      code.label(table);
      code.words(() => cases.flatMap(({ address }) => [address >>> 16, address & 0xffff]));
    }
    for (const label of shuffled(cases, random)) {
      code.label(label);
      this.block({ ...scope, depth: scope.depth + 1 }, 1);
      if (random.chance(0.7)) this.branch("bra", end);
    }
    code.label(end);
  }

  /** A call or a tail jump, in any of its spellings. */
  private transfer(label: Label, direct: "bsr" | "bra", computed: "jsr" | "jmp"): void {
    const { code, random } = this;
    const kind = random.below(5);
    const pointer = random.pick(this.scratchAddresses);
    if (kind < 2) this.branch(direct, label);
    else if (kind < 4) code.emit(computed, place(label, kind === 2 ? Mode.AbsoluteLong : Mode.PcDisplacement));
    else {
      code.emit("lea", place(label), pointer);
      code.emit(computed, at(pointer));
    }
  }

  private call(label: Label): void {
    const { code, random } = this;
    const kind = random.below(10);
    const [back, pointer] = [new Label(), this.scratchAddresses[0]];
    if (kind === 0) {
      code.emit("pea", place(back));
      this.transfer(label, "bra", "jmp");
    } else if (kind === 1) {
      // One call site with two callees.
      const [chosen, other] = [new Label(), this.routines[0]?.label ?? label];
      code.emit("lea", place(label), pointer);
      this.branch(this.condition(), chosen);
      code.emit("lea", place(other), pointer);
      code.label(chosen);
      code.emit("jsr", at(pointer));
    } else {
      this.transfer(label, "bsr", "jsr");
    }
    // A callee may step its return address over this.
    code.label(back);
    code.emit("addq.l", immediate(1), random.pick(this.scratchAddresses));
    this.useFlags();
  }

  private routine(): void {
    const { code, random, counters } = this;
    const [label, leave] = [code.label(), new Label()];
    const kind = random.below(10);
    const budget = kind < 3 ? 10 : kind < 5 ? 3000 : random.pick([20, 60, 400]);
    const scope: Scope = { budget, depth: 1, loops: 0, traffic: "mixed", exits: [leave] };
    this.hasLocals = kind >= 5;
    if (kind < 3) {
      this.block({ ...scope, loops: counters.length });
      code.label(leave);
    } else if (kind < 5) {
      this.recursion();
    } else {
      const links = random.chance(0.5);
      const saved = list([...counters, ...this.scratch.filter(() => random.chance(0.3))]);
      const frameBytes = 2 * LOCAL_BYTES + 48;
      if (links) code.emit("link.w", this.frame, immediate(-frameBytes));
      else code.emit("lea", at(SP, -frameBytes), SP);
      const savedAt = links ? at(this.frame, -LOCAL_BYTES) : at(SP, frameBytes - LOCAL_BYTES);
      code.emit("movem.l", saved, savedAt);
      this.block(scope);
      code.label(leave);
      code.emit("movem.l", savedAt, saved);
      if (links) code.emit("unlk", this.frame);
      else code.emit("lea", at(SP, frameBytes), SP);
    }
    const callees = this.routines.filter(({ cost }) => cost <= budget);
    const ending = random.below(10);
    if (ending < 2 && callees.length > 0) {
      this.transfer(random.pick(callees).label, "bra", "jmp");
    } else if (ending === 2) {
      code.emit("movea.l", after(SP), this.scratchAddresses[1]);
      code.emit("jmp", at(this.scratchAddresses[1]));
    } else {
      if (ending === 3) this.seldom(() => code.emit("addq.l", immediate(2), at(SP)));
      code.emit("rts");
    }
    this.routines.push({ label, cost: budget });
  }

  /** A chain of calls, which may be deeper than the host's stack, or a tree of them. It may end in a long jump. */
  private recursion(): void {
    const { code, random, counters, frame } = this;
    const [inner, bottom, done] = [new Label(), new Label(), new Label()];
    const isTree = random.chance(0.4);
    const depth = isTree ? random.between(2, 7) : random.pick([5, 5, 50, 50, 300, 300, 1500, 30_000]);
    code.emit("move.l", counters[0], before(SP));
    code.emit("link.w", frame, immediate(0));
    code.emit("move.l", immediate(depth), counters[0]);
    this.transfer(inner, "bsr", "jsr");
    code.branch("bra", done);
    code.label(inner);
    code.emit("subq.l", immediate(1), counters[0]);
    this.branch("bmi", !isTree && random.chance(0.3) ? done : bottom);
    for (let calls = isTree ? 2 : 1; calls > 0; calls--) {
      this.straight(random.below(2), depth > 300 ? "none" : "mixed");
      this.transfer(inner, "bsr", "jsr");
      this.useFlags();
    }
    code.label(bottom);
    code.emit("addq.l", immediate(1), counters[0]);
    code.emit("rts");
    code.label(done);
    code.emit("unlk", frame);
    code.emit("move.l", after(SP), counters[0]);
  }
}

function shuffled<T>(items: readonly T[], random: Random): T[] {
  const rest = [...items];
  return items.map(() => rest.splice(random.below(rest.length), 1)[0]);
}
