// The interpreter's fast handlers. Running an instruction's semantics once on placeholders gives a few lines of
// straight JavaScript for its form and addressing modes, in place of the twenty calls that the semantics make.
import type { Form, Instruction } from "../isa/form.ts";
import { Mode, type Operand, type Size } from "../isa/operand.ts";
import { type Core, type Semantics, Slot } from "./core.ts";
import { Numeric } from "./numeric.ts";
import { SEMANTICS } from "./semantics.ts";
import { Course, type Handler } from "./steps.ts";

/** The semantics do something that placeholders cannot stand for. The handler then calls them. */
class NotStraight {}

/** A JavaScript expression. */
class Text {
  constructor(readonly code: string) {}

  /** Stops semantics that compute with a placeholder behind the core's back. */
  valueOf(): never {
    throw new NotStraight();
  }
}

type Term = number | Text;

const numeric = new Numeric();
const print = (term: Term): string => (typeof term === "number" ? `(${term})` : term.code);

/** The operations of `Numeric`, each with the second operand that makes it do nothing. */
const OPERATIONS: Record<string, [write: (a: string, b: string, c: string) => string, neutral?: number]> = {
  add: [(a, b) => `(${a} + ${b}) | 0`, 0],
  sub: [(a, b) => `(${a} - ${b}) | 0`, 0],
  mul: [(a, b) => `Math.imul(${a}, ${b})`, 1],
  and: [(a, b) => `${a} & ${b}`, -1],
  or: [(a, b) => `${a} | ${b}`, 0],
  xor: [(a, b) => `${a} ^ ${b}`, 0],
  shl: [(a, b) => `${a} << ${b}`, 0],
  shr: [(a, b) => `(${a} >>> ${b}) | 0`, 0],
  sar: [(a, b) => `${a} >> ${b}`, 0],
  rotl: [(a, b) => `(${a} << ${b}) | (${a} >>> -${b})`],
  leadingZeros: [(a) => `Math.clz32(${a})`],
  signExtend: [(a, size) => `(${a} << (32 - 8 * ${size})) >> (32 - 8 * ${size})`, 4],
  equal: [(a, b) => `${a} === ${b} ? 1 : 0`],
  less: [(a, b) => `${a} < ${b} ? 1 : 0`],
  below: [(a, b) => `(${a} ^ -0x80000000) < (${b} ^ -0x80000000) ? 1 : 0`],
  select: [(a, b, c) => `${a} !== 0 ? ${b} : ${c}`],
};

/** The flag kinds that nearly all conditions meet get code of their own. */
const COMMON_FLAG_KINDS = [0, 1];

/** The part of the core that straight code can use. It writes what it is asked to do. */
class Scribe {
  code = "";
  readsFlagKind = false;
  private count = 0;

  constructor(private flagKind: number | undefined) {}

  operate(name: string, a: Term, b: Term, c: Term): Term {
    const [write, neutral] = OPERATIONS[name];
    if (typeof a === "number" && name === "select") return a === 0 ? c : b;
    if (typeof a === "number" && typeof b === "number") return numeric[name as "add"](a, b);
    return b === neutral ? a : this.name(write(print(a), print(b), print(c)));
  }

  get(slot: Term): Term {
    this.readsFlagKind ||= slot === Slot.FlagKind;
    return slot === Slot.FlagKind && this.flagKind !== undefined ? this.flagKind : this.name(`slots[${print(slot)}]`);
  }

  set(slot: Term, value: Term): void {
    if (slot === Slot.FlagKind) this.flagKind = typeof value === "number" ? value : undefined;
    this.code += `slots[${print(slot)}] = ${print(value)};\n`;
  }

  discard(): void {}

  load(address: Term, size: Size): Term {
    const value = this.name(`core.loadFor(step, ${print(address)}, ${size})`);
    this.afterAccess();
    return value;
  }

  store(address: Term, size: Size, value: Term): void {
    this.code += `core.storeFor(step, ${print(address)}, ${size}, ${print(value)});\n`;
    this.afterAccess();
  }

  checkTarget(target: Term): void {
    this.code += `if (${print(target)} & 1) core.begin(step), core.checkTarget(${print(target)});\n`;
  }

  /** It is the last thing that semantics do. */
  jump(target: Term): void {
    this.code += `return ${print(target)};\n`;
  }

  branchIf(condition: Term, target: Term): void {
    this.code += `if (${print(condition)} !== 0) `;
    this.jump(target);
  }

  /** A hook may have added memory, which replaces the view. */
  private afterAccess(): void {
    this.code += "slots = core.slots;\n";
  }

  private name(expression: string): Text {
    const name = `t${this.count++}`;
    this.code += `const ${name} = ${expression};\n`;
    return new Text(name);
  }
}

for (const name of Object.keys(OPERATIONS)) {
  Reflect.set(Scribe.prototype, name, function (this: Scribe, a: Term, b: Term = 0, c: Term = 0) {
    return this.operate(name, a, b, c);
  });
}

// Whatever else the semantics ask of the core ends up here.
Object.setPrototypeOf(
  Scribe.prototype,
  new Proxy(
    {},
    {
      get() {
        throw new NotStraight();
      },
    },
  ),
);

function transcribe(semantics: Semantics, instruction: Instruction, flagKind: number | undefined): Scribe {
  const scribe = new Scribe(flagKind);
  semantics(scribe as unknown as Core, instruction);
  return scribe;
}

function placeholder(operand: Operand, index: number): Operand {
  if (operand.mode === Mode.RegisterList) return operand;
  const text = (code: string): number => new Text(code) as unknown as number;
  return {
    mode: operand.mode,
    register: text(`step.register${index}`),
    value: text(`step.value${index}`),
    index: text(`step.instruction.operands[${index}].index`),
    scale: text(`step.instruction.operands[${index}].scale`),
    modified: operand.modified,
  };
}

function plainHandler(semantics: Semantics): Handler {
  return (core, step) => {
    core.begin(step);
    core.destination = Course.Straight;
    semantics(core, step.instruction);
    return core.destination;
  };
}

function generate(example: Instruction): Handler {
  const semantics = SEMANTICS[example.form.operation];
  const address = new Text("step.address") as unknown as number;
  const instruction = { ...example, address, operands: example.operands.map(placeholder) };
  try {
    const general = transcribe(semantics, instruction, undefined);
    const end = `return ${Course.Straight};\n`;
    const special = (general.readsFlagKind ? COMMON_FLAG_KINDS : []).map(
      (kind) => `if (slots[${Slot.FlagKind}] === ${kind}) {\n${transcribe(semantics, instruction, kind).code}${end}}\n`,
    );
    return new Function("core", "step", `let slots = core.slots;\n${special.join("")}${general.code}${end}`) as Handler;
  } catch (error) {
    // An EvalError says that the host forbids making code from text.
    if (error instanceof NotStraight || error instanceof EvalError) return plainHandler(semantics);
    throw error;
  }
}

/** Beyond this many for one form, which only MOVEM's register lists reach, the rest go without. */
const MAX_SHAPES = 1024;
const handlers = new Map<Form, Map<number, Handler>>();

export function handlerFor(instruction: Instruction): Handler {
  const { form, operands } = instruction;
  let shapes = handlers.get(form);
  if (!shapes) {
    shapes = new Map();
    handlers.set(form, shapes);
  }
  let shape = 0;
  for (let index = 0; index < operands.length && index < 2; index++) {
    const { mode, value } = operands[index];
    shape = mode === Mode.RegisterList ? (shape << 16) | value : (shape << 5) | mode;
  }
  let handler = shapes.get(shape);
  if (!handler) {
    if (shapes.size === MAX_SHAPES) return plainHandler(SEMANTICS[form.operation]);
    handler = generate(instruction);
    shapes.set(shape, handler);
  }
  return handler;
}
