// --gdb: the socket, and who runs the guest when. The protocol is in debug/gdb.
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { constants } from "node:os";
import { type Core, coreOf } from "../api/core.ts";
import { toDebugStop } from "../api/debug-stop.ts";
import { describeStop } from "../api/report.ts";
import { GdbStub } from "../debug/gdb/stub.ts";
import type { Ending } from "../debug/motion.ts";
import { Session } from "../debug/session.ts";
import { InputError } from "../errors.ts";
import { ExitStatus } from "./exit-status.ts";
import type { Outcome, Runner } from "./runner.ts";

const HOST = "127.0.0.1";
const TRAVEL_SLICE_MILLISECONDS = 20;
const GOODBYE_MILLISECONDS = 1000;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** Outcomes that end the run, whatever GDB wants. */
const FINAL = ["exit", "return", "until", "max-cycles", "timeout", "interrupted", "closed-output"];
/** A web page can make a browser send to this port, and its request could carry packets. */
const HTTP_REQUEST = /^[A-Z]+ \//;

export async function serveGdb(runner: Runner, port: number): Promise<Outcome> {
  const server = createServer({ noDelay: true });
  await listen(server, port);
  const target = new GdbTarget(runner);
  server.on("connection", (socket) => target.accept(socket));
  const address = `${HOST}:${(server.address() as AddressInfo).port}`;
  runner.say(`waiting for GDB on ${address}; in gdb-multiarch, type: target remote ${address}`);
  try {
    return await target.serve();
  } finally {
    server.close();
  }
}

function listen(server: Server, port: number): Promise<void> {
  return new Promise((resolve, reject) => {
    server.on("error", ({ code, message }: NodeJS.ErrnoException) => {
      const cause = { EADDRINUSE: "it is in use", EACCES: "permission denied" }[code ?? ""] ?? message;
      reject(new InputError(`cannot listen for GDB on port ${port}: ${cause}; choose another, or 0 for any free one`));
    });
    server.listen(port, HOST, resolve);
  });
}

class GdbTarget {
  private readonly core: Core;
  private readonly session: Session;
  private client: { socket: Socket; stub: GdbStub } | undefined;
  /** The guest waits for the first debugger, and runs freely once that has gone. */
  private isFree = false;
  /** A HALT or a crash that GDB has been told of. If GDB leaves the guest there, the run ends. */
  private standstill: { outcome: Outcome; cycle: number; pc: number } | undefined;
  private verdict: Outcome | undefined;
  private endWait = (): void => {};

  constructor(private readonly runner: Runner) {
    this.core = coreOf(runner.machine);
    this.session = new Session(this.core);
  }

  /** Whoever speaks first is served. */
  accept(socket: Socket): void {
    socket.on("error", () => {});
    socket.on("close", () => this.release(socket));
    socket.on("drain", () => socket.resume());
    socket.on("data", (bytes: Buffer) => {
      if (socket.writableEnded) return;
      if (!this.client && !HTTP_REQUEST.test(bytes.toString("latin1", 0, 16))) this.attach(socket);
      if (this.client?.socket !== socket) {
        socket.destroy();
        return;
      }
      const { stub } = this.client;
      stub.receive(bytes);
      if (stub.state === "killed") this.verdict = { reason: "killed", exitStatus: ExitStatus.Success };
      if (stub.state === "detached") this.release(socket);
      if (socket.writableNeedDrain) socket.pause();
      this.wake();
    });
  }

  async serve(): Promise<Outcome> {
    const onSignal = (signal: (typeof SIGNALS)[number]): void => {
      this.verdict ??= { reason: "interrupted", exitStatus: 128 + constants.signals[signal] };
      this.wake();
    };
    for (const signal of SIGNALS) process.on(signal, onSignal);
    while (!this.verdict) {
      if (!this.wantsToRun) await new Promise<void>((resolve) => (this.endWait = resolve));
      else if (this.session.isTravelling) await this.travel();
      else await this.run();
    }
    for (const signal of SIGNALS) process.off(signal, onSignal);
    await this.sayGoodbye(this.verdict);
    return this.verdict;
  }

  private get wantsToRun(): boolean {
    return !this.verdict && (this.client ? this.client.stub.state === "running" : this.isFree);
  }

  private attach(socket: Socket): void {
    const send = (text: string): boolean => socket.write(text, "latin1");
    const warn = (message: string): void => this.runner.say(`warning: ${message}`);
    this.client = { socket, stub: new GdbStub(this.session, { send, warn }) };
  }

  private release(socket: Socket): void {
    if (this.client?.socket !== socket) return;
    this.client.stub.close();
    this.client = undefined;
    socket.end();
    const { cycles, pc } = this.core.emulator.cpu;
    if (this.standstill?.cycle === cycles && this.standstill.pc === pc) this.verdict ??= this.standstill.outcome;
    this.isFree = true;
    this.session.begin({ kind: "continue" });
    this.wake();
  }

  private wake(): void {
    this.endWait();
    this.runner.wake();
  }

  private async travel(): Promise<void> {
    const ending = this.session.resume({ milliseconds: TRAVEL_SLICE_MILLISECONDS });
    if (this.session.isMoving) await new Promise(setImmediate);
    else this.client?.stub.report(ending);
  }

  private async run(): Promise<void> {
    const { core, session } = this;
    const { cpu } = core.emulator;
    let ending: Ending | undefined;
    const outcome = await this.runner.run(({ cycles, untilIdle }) => {
      if (!this.wantsToRun || session.isTravelling) return { reason: "paused" };
      ending = session.resume({ untilCycle: cpu.cycles + cycles, untilIdle });
      return toDebugStop(core, session, ending);
    });
    if (outcome.reason === "paused") return;
    if (FINAL.includes(outcome.reason) || !this.client || !ending) {
      this.verdict ??= outcome;
      return;
    }
    session.cancel();
    const isStuck = outcome.reason === "halt" || outcome.reason === "crash";
    this.standstill = isStuck ? { outcome, cycle: cpu.cycles, pc: cpu.pc } : undefined;
    this.client.stub.report(
      ending,
      outcome.reason === "halt" ? describeStop(core, { reason: "halt" }) : outcome.message,
    );
  }

  /** The process is about to end, and GDB should hear why first. */
  private async sayGoodbye({ exitStatus }: Outcome): Promise<void> {
    if (!this.client) return;
    const { socket, stub } = this.client;
    if (stub.state === "running") stub.report({ kind: "exit", status: exitStatus });
    await new Promise((resolve) => {
      socket.on("close", resolve).end();
      setTimeout(resolve, GOODBYE_MILLISECONDS);
    });
  }
}
