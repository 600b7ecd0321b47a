// All that passes between guest and host goes through here, so that a stretch of a run can be replayed: the same
// input arrives at the same cycles, the host gives the same answers, and nothing is output twice.
import type { Processor } from "../cpu/processor.ts";
import { NEVER } from "./clock.ts";

/** How much of the record lies behind a moment. */
export interface JournalPosition {
  readonly inputs: number;
  readonly answers: number;
}

interface Input {
  readonly cycle: number;
  readonly deliver: () => void;
}

export class Journal {
  /** Nothing is kept unless this is on. */
  isRecording = false;
  /** Set by the run loop. Input that arrives meanwhile waits for the end of the instruction. */
  isRunning = false;
  /** The latest cycle that the run has reached before it was rewound. */
  frontier = 0;
  private inputs: Input[] = [];
  private answers: unknown[] = [];
  /** How many of each have been dropped from the front. */
  private dropped: JournalPosition = { inputs: 0, answers: 0 };
  private nextInput = 0;
  private nextAnswer = 0;
  private waiting: (() => void)[] = [];
  private outputs = 0;
  private outputsShown = 0;

  constructor(private readonly cpu: Processor) {}

  /** Whether the next instruction has run before. */
  get isReplaying(): boolean {
    return this.cpu.cycles < this.frontier;
  }

  /** Something from the host that reaches the guest between two instructions. During a replay it waits for its end. */
  input(deliver: () => void): void {
    this.waiting.push(deliver);
    if (this.isRunning) this.cpu.yield();
    else this.deliverDueInput();
  }

  /** Something that the guest asks of the host. A replay gets the recorded answer, which nobody may change. */
  ask<T>(host: () => T): T {
    if (this.nextAnswer < this.answers.length) return this.answers[this.nextAnswer++] as T;
    const answer = host();
    if (this.isRecording) this.nextAnswer = this.answers.push(answer);
    return answer;
  }

  /** Something that the guest shows to the host. A replay leaves it out. */
  output(show: () => void): void {
    if (++this.outputs <= this.outputsShown) return;
    this.outputsShown = this.outputs;
    show();
  }

  /** The cycle at which the run loop must call `deliverDueInput`. */
  get nextInputCycle(): number {
    return this.inputs[this.nextInput]?.cycle ?? (this.waiting.length > 0 ? this.frontier : NEVER);
  }

  deliverDueInput(): void {
    const { cycles } = this.cpu;
    while (this.nextInputCycle <= cycles) {
      if (this.nextInput < this.inputs.length) {
        this.inputs[this.nextInput++].deliver();
      } else {
        const deliver = this.waiting.shift() as () => void;
        if (this.isRecording) this.nextInput = this.inputs.push({ cycle: cycles, deliver });
        deliver();
      }
    }
  }

  get position(): JournalPosition & { outputs: number } {
    const { dropped, outputs } = this;
    return { inputs: dropped.inputs + this.nextInput, answers: dropped.answers + this.nextAnswer, outputs };
  }

  /** Starts a replay from a position. Call it just before the machine is restored to that moment. */
  rewind(position: Journal["position"]): void {
    this.frontier = Math.max(this.frontier, this.cpu.cycles);
    this.nextInput = position.inputs - this.dropped.inputs;
    this.nextAnswer = position.answers - this.dropped.answers;
    this.outputs = position.outputs;
  }

  /** Ends a replay here: the state has been changed, so what was recorded beyond it will not happen. */
  forgetFuture(): void {
    this.frontier = 0;
    this.inputs.length = this.nextInput;
    this.answers.length = this.nextAnswer;
    this.outputsShown = this.outputs;
  }

  /** Drops what lies before a position that has been passed. */
  forgetBefore({ inputs, answers }: JournalPosition): void {
    this.nextInput -= this.inputs.splice(0, inputs - this.dropped.inputs).length;
    this.nextAnswer -= this.answers.splice(0, answers - this.dropped.answers).length;
    this.dropped = { inputs, answers };
  }
}
