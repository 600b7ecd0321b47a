// How long the `asm` command takes on large sources, beside GNU as. Both write an object file.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { COMMAND, CROSS, needPackages, scratchFolder } from "../conformance/support.ts";

const SIZES = [100_000, 1_000_000];
const RUNS = 3;

/** Twenty lines in the manner of a compiler: branches to relax, references both ways, data in another section. */
function routine(number: number, count: number): string {
  return `\t.text
f${number}:\tlink.w %fp,#-${4 * (number % 64)}
\tmovem.l %d2-%d4/%a2,(%sp)
\tmove.l 8(%fp),%d2 | the count
\tlea table${number},%a2
\tjeq .Ldone${number}
.Lloop${number}:
\tmove.l (%a2,%d2.l*4),%d0
\tadd.l #${number % 1000},%d0
\tcmp.l %d0,%d3
\tjls .Ldone${number}
\tjbsr f${(number * 7 + 3) % count}
\tsubq.l #1,%d2
\tjne .Lloop${number}
.Ldone${number}:
\tmovem.l (%sp),%d2-%d4/%a2
\tunlk %fp
\trts
\t.data
table${number}:\t.long f${number}, ${number}, 0x${number.toString(16)}
`;
}

function bestSeconds(program: string, args: string[]): number {
  const times = Array.from({ length: RUNS }, () => {
    const start = performance.now();
    execFileSync(program, args, { stdio: "inherit" });
    return (performance.now() - start) / 1000;
  });
  return Math.min(...times);
}

export async function run(): Promise<void> {
  needPackages();
  const folder = scratchFolder();
  const [source, output] = [join(folder, "large.s"), join(folder, "large.o")];
  console.log(`Assembler: seconds for the whole command, best of ${RUNS}\n`);
  console.log("| Lines | coldfire asm -c | coldfire asm | GNU as |\n|---:|---:|---:|---:|");
  for (const lines of SIZES) {
    const count = lines / 20;
    writeFileSync(source, Array.from({ length: count }, (_, number) => routine(number, count)).join(""));
    const seconds = [
      bestSeconds(process.execPath, [COMMAND, "asm", "-c", source, "-o", output]),
      bestSeconds(process.execPath, [COMMAND, "asm", source, "-o", output]),
      bestSeconds(`${CROSS}as`, ["-mcpu=5208", source, "-o", output]),
    ];
    console.log(`| ${[lines.toLocaleString("en-US"), ...seconds.map((each) => each.toFixed(2))].join(" | ")} |`);
  }
}
