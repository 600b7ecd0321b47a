// How time and memory grow when a job is ten times its usual size. Each figure is of one whole process.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "../conformance/support.ts";
import { coldfire, type Job, measure, onBoard } from "./measure.ts";
import type { Settings } from "./speed.ts";
import { printHeading, printRow, ratio, whole } from "./table.ts";
import { build, MAIN, outputOf } from "./workloads.ts";

const TIMES = 10;
const COLUMNS = ["Seconds", `At ${TIMES}x`, "Growth", "Peak MiB", `At ${TIMES}x`, "Growth"];

function printGrowth(name: string, jobOf: (times: number) => Job): void {
  const [small, large] = [1, TIMES].map((times) => measure(jobOf(times)));
  printRow(
    name,
    ...[small.seconds.toFixed(2), large.seconds.toFixed(2), ratio(large.seconds / small.seconds)],
    ...[whole(small.peakMib), whole(large.peakMib), ratio(large.peakMib / small.peakMib)],
  );
}

const printedByHost = (path: string): string => execFileSync(`${path}.host`, { encoding: "utf8" }).trim();

export function scale({ workloads = MAIN }: Settings): void {
  printHeading("Workloads built to run ten times as long", "Workload", ...COLUMNS);
  for (const workload of workloads) {
    printGrowth(workload.name, (times) => {
      const path = build(workload.name, times);
      const command = onBoard(`${path}.elf`);
      if (times === 1) return { command, output: outputOf(workload) };
      // Without the host's word only the exit status is checked: QEMU would take too long.
      return { command, output: workload.peers.includes("host") ? printedByHost(path) : undefined };
    });
  }
}

export function newcode(): void {
  printHeading("A guest that keeps writing new code and running it until it is hot", "Workload", ...COLUMNS);
  printGrowth("newcode", (times) => {
    const path = build("newcode", times);
    return { command: onBoard(`${path}.elf`), output: printedByHost(path) };
  });
}

function sourceOf(lines: number): string {
  const loop = (number: number): string =>
    `f${number}: move.l #${number},%d0\n1: add.l (%a0)+,%d1\n subq.l #1,%d0\n jne 1b\n jbsr f${number >> 1}\n`;
  return Array.from({ length: lines / 5 }, (_, number) => loop(number)).join("");
}

export function growth(): void {
  const folder = scratchFolder();
  const file = (times: number, extension: string): string => join(folder, `x${times}.${extension}`);
  const program = `${build("deflate")}.elf`;
  const runFor = (cycles: number, ...args: string[]): Job => ({
    command: onBoard(program, "--max-cycles", `${cycles}`, ...args),
    status: 124,
  });
  for (const times of [1, TIMES]) {
    writeFileSync(file(times, "s"), sourceOf(50_000 * times));
    writeFileSync(
      file(times, "bin"),
      new Uint8Array(times << 21).map((_, index) => Math.imul(index, 0x9e37_79b1) >>> 24),
    );
  }
  printHeading("Jobs at their usual size and at ten times that", "Job", ...COLUMNS);
  printGrowth("Assemble 50,000 lines", (times) => ({
    command: coldfire("asm", file(times, "s"), "-o", file(times, "elf")),
  }));
  printGrowth("Disassemble the result", (times) => ({ command: coldfire("disasm", file(times, "elf")) }));
  printGrowth("Write 2 MiB as S-records", (times) => ({
    command: coldfire("convert", file(times, "bin"), file(times, "srec")),
  }));
  printGrowth("Read them back", (times) => ({
    command: coldfire("convert", file(times, "srec"), file(times, "back.bin")),
  }));
  printGrowth("Trace 200,000 cycles", (times) => runFor(200_000 * times, "--trace", file(times, "trace")));
  printGrowth("Run 200 million cycles", (times) => runFor(200e6 * times));
}
