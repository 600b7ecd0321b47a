// WebAssembly for expressions. A node that is used more than once is computed once, into a temporary.
import { type FunctionWriter, Op, Type } from "./encoder.ts";
import type { Node, Term } from "./expression.ts";

export class TermEmitter {
  /** Narrow and wide ones. They are used again after a `release`. */
  private readonly temporaries: [number[], number[]] = [[], []];
  private readonly temporariesInUse = [0, 0];
  /** The nodes that are in temporaries, oldest first. */
  private readonly held: Node[] = [];

  constructor(protected readonly code: FunctionWriter) {}

  /** The local that an `Op.LocalGet` node with this argument stands for. */
  localOf(index: number): number {
    return index;
  }

  /** A mark for `release`. */
  get heldCount(): number {
    return this.held.length;
  }

  /** Forgets the temporaries made since a mark: the path that set them has ended. */
  release(mark: number): void {
    while (this.held.length > mark) {
      const node = this.held.pop() as Node;
      node.local = -1;
      this.temporariesInUse[+node.isWide]--;
    }
  }

  push(term: Term): void {
    const { code } = this;
    if (typeof term === "number") code.constant(term);
    else if (typeof term === "bigint") code.constant64(term);
    else if (term.local >= 0) code.get(term.local);
    else if (term.op === Op.LocalGet) code.get(this.localOf(term.a as number));
    else this.compute(term);
  }

  /** Gives the temporary that stands for the node from now on. */
  protected hold(node: Node): number {
    const pool = this.temporaries[+node.isWide];
    const index = this.temporariesInUse[+node.isWide]++;
    pool[index] ??= this.code.newLocal(node.isWide ? Type.I64 : Type.I32);
    this.held.push(node);
    node.local = pool[index];
    return node.local;
  }

  private compute(node: Node): void {
    const { code } = this;
    const { op, a, b, c } = node;
    this.push(a);
    if (op >= Op.Load && op <= Op.Load16) {
      code.access(op, b as number);
    } else if (op === Op.Equal && b === 0) {
      code.op(Op.IsZero);
    } else {
      if (b !== undefined) this.push(b);
      if (c !== undefined) this.push(c);
      code.op(op);
    }
    if (node.references > 1) code.tee(this.hold(node));
  }
}
