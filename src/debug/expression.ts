// The expressions of conditions and of the monitor: C's operators over numbers, registers, symbols and `[memory]`.
import { registersOf } from "../cpu/registers.ts";
import { InputError } from "../errors.ts";
import { hex } from "../hex.ts";
import type { Size } from "../isa/operand.ts";
import { MAX_EXPRESSION_LENGTH } from "./limits.ts";
import type { Target } from "./target.ts";

/** Gives an unsigned 32-bit number, unless it counts cycles or instructions. Throws an `InputError`. */
export type Expression = () => number;

interface Term {
  readonly value: () => number;
  /** It involves a count, which outgrows 32 bits. */
  readonly isWide?: boolean;
}

type Operator = (left: number, right: number) => number | boolean;

function divisor(value: number): number {
  if (value === 0) throw new InputError("division by zero");
  return value;
}

/** From the loosest binding to the tightest. Operands arrive signed. */
const OPERATORS: Record<string, Operator>[] = [
  { "||": (_, b) => b !== 0 },
  { "&&": (_, b) => b !== 0 },
  // Unlike in C, a comparison binds more loosely than a mask: `sr & 4 == 0` means what it seems to.
  { "==": (a, b) => a === b, "=": (a, b) => a === b, "!=": (a, b) => a !== b },
  { "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">": (a, b) => a > b, ">=": (a, b) => a >= b },
  { "|": (a, b) => a | b },
  { "^": (a, b) => a ^ b },
  { "&": (a, b) => a & b },
  { "<<": (a, b) => a << b, ">>": (a, b) => a >>> b },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": Math.imul, "/": (a, b) => Math.trunc(a / divisor(b)), "%": (a, b) => a % divisor(b) },
];

const PREFIXES: Record<string, (value: number) => number> = {
  "-": (value) => -value,
  "+": (value) => value,
  "~": (value) => ~value,
  "!": (value) => Number(value === 0),
};

const TOKEN = /\$?[\w.@][\w.@$]*|'.'|\|\||&&|[=!<>]=|<<|>>|\S/g;
const SIZES: Record<string, Size> = { ".b": 1, ".w": 2, ".l": 4 };
const ALIASES: Record<string, string> = { sp: "a7", fp: "a6" };
const FLAGS = ["c", "v", "z", "n", "x"];

/** `variables` are further names, which come before all others. */
export function compileExpression(
  text: string,
  target: Target,
  variables: Record<string, Expression> = {},
): Expression {
  if (text.length > MAX_EXPRESSION_LENGTH) {
    throw new InputError(`the expression is longer than the limit of ${MAX_EXPRESSION_LENGTH} characters`);
  }
  const { value, isWide } = new Parser(text, target, variables).parse();
  return isWide ? value : () => value() >>> 0;
}

/** The name that `registersOf` has for a register, if `name` is one. */
export function registerName({ emulator }: Target, name: string): string | undefined {
  const lower = name.toLowerCase().replace(/^%/, "");
  const wanted = Object.hasOwn(ALIASES, lower) ? ALIASES[lower] : lower;
  return Object.keys(registersOf(emulator.cpu.part)).find((known) => known.toLowerCase() === wanted);
}

class Parser {
  private readonly tokens: string[];

  constructor(
    private readonly text: string,
    private readonly target: Target,
    private readonly variables: Record<string, Expression>,
  ) {
    this.tokens = text.match(TOKEN) ?? [];
  }

  parse(): Term {
    const term = this.binary(0);
    if (this.tokens.length > 0) this.fail(`expected an operator before '${this.tokens[0]}'`);
    return term;
  }

  /** Parses operators of this level and tighter ones. */
  private binary(lowest: number): Term {
    let left = this.operand();
    for (;;) {
      const [token = ""] = this.tokens;
      const level = OPERATORS.findIndex((operators) => Object.hasOwn(operators, token));
      if (level < lowest) return left;
      this.tokens.shift();
      left = combine(token, OPERATORS[level][token], left, this.binary(level + 1));
    }
  }

  private operand(): Term {
    const token = this.tokens.shift() ?? this.fail("expected a value at the end");
    if (Object.hasOwn(PREFIXES, token)) {
      const { value, isWide } = this.operand();
      return { value: () => PREFIXES[token](isWide ? value() : value() | 0), isWide };
    }
    // These may stand before a register and a number, as in assembly.
    if (token === "%" || token === "#") return this.operand();
    if (token === "(") return this.enclosed(")");
    if (token === "[") return this.memory(this.enclosed("]"));
    if (/^'.'$/.test(token)) return { value: () => token.charCodeAt(1) };
    if (/^[\d$]/.test(token)) return this.number(token);
    if (!/^[\w.@]/.test(token)) this.fail(`expected a value before '${token}'`);
    const whole = this.named(token);
    if (whole) return whole;
    const size = SIZES[token.slice(-2).toLowerCase()];
    const part = size ? this.named(token.slice(0, -2)) : undefined;
    if (!part) throw new InputError(`there is no symbol or register named '${token}'`);
    return { value: () => (part.value() << (32 - 8 * size)) >>> (32 - 8 * size) };
  }

  private enclosed(closer: string): Term {
    const term = this.binary(0);
    if (this.tokens.shift() !== closer) this.fail(`expected '${closer}'`);
    return term;
  }

  private memory(address: Term): Term {
    const suffix = this.tokens[0]?.toLowerCase();
    const size = Object.hasOwn(SIZES, suffix) && this.tokens.shift() ? SIZES[suffix] : 4;
    const value = (): number => {
      const at = address.value() >>> 0;
      const found = this.target.emulator.space.peek(at, size);
      if (found === undefined) throw new InputError(`there is no memory at ${hex(at)}`);
      return found;
    };
    return { value };
  }

  private number(token: string): Term {
    const value = Number(token.replaceAll("_", "").replace(/^\$/, "0x"));
    if (!Number.isSafeInteger(value)) this.fail(`'${token}' is not a number; write it as 4096, 0x1000 or $1000`);
    return { value: () => value, isWide: value > 0xffff_ffff };
  }

  private named(name: string): Term | undefined {
    const { emulator, symbols } = this.target;
    const { cpu } = emulator;
    if (Object.hasOwn(this.variables, name)) return { value: this.variables[name] };
    const symbol = symbols.find(name);
    // A program may well have a `mask` or an `acc` of its own.
    const register = symbol && !/^([da][0-7]|sp|pc|sr)$/i.test(name) ? undefined : registerName(this.target, name);
    if (register) {
      const { read } = registersOf(cpu.part)[register];
      return { value: () => read(cpu) };
    }
    if (symbol) return { value: () => symbol.address };
    if (name === "cycles" || name === "instructions") return { value: () => cpu[name], isWide: true };
    const flag = FLAGS.indexOf(name.toLowerCase());
    return flag < 0 ? undefined : { value: () => (cpu.sr >> flag) & 1 };
  }

  private fail(problem: string): never {
    throw new InputError(`in '${this.text.trim()}': ${problem}`);
  }
}

function combine(token: string, operator: Operator, left: Term, right: Term): Term {
  const isWide = left.isWide || right.isWide;
  const operand = (term: Term): (() => number) => (isWide ? term.value : () => term.value() | 0);
  const [first, second] = [operand(left), operand(right)];
  const value = (): number => {
    const a = first();
    if (token === "||" && a !== 0) return 1;
    if (token === "&&" && a === 0) return 0;
    return token === "*" && isWide ? a * second() : Number(operator(a, second()));
  };
  return { value, isWide };
}
