// `coldfire run` on a real terminal, which util-linux's `script` provides.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { COMMAND, needPackages, scratchFolder } from "./support.ts";

/** Prints a prompt, and then each key that the first UART receives, plus 0x40: A for Ctrl-A. `!` crashes it. */
const SERIAL = `
_start: moveq #'>',%d1
print:  moveq #0x13,%d0; trap #15
1:      move.b 0x10000144,%d0; btst #0,%d0
        beq 1b
        move.b 0x1000014c,%d1
        add.l #'@',%d1
        cmp.l #'@'+'!',%d1
        bne print
        illegal`;

beforeAll(() => needPackages("bsdutils"));

/** Types each text when the screen shows what comes before it. Gives the screen, with the status and the line settings. */
async function session(source: string, dialogue: [RegExp, string][], environment = {}): Promise<string> {
  const folder = scratchFolder();
  writeFileSync(join(folder, "p.s"), source);
  const command = `trap : INT; "${process.execPath}" "${COMMAND}" run p.s --board an5206; echo "status $?"; stty -a`;
  const env = { ...process.env, SHELL: "/bin/sh", TERM: "xterm", NO_COLOR: "", ...environment };
  const child = spawn("script", ["-qec", command, "/dev/null"], { cwd: folder, env });
  onTestFinished(() => void child.kill());
  let screen = "";
  child.stdout.on("data", (text) => {
    screen += text;
    if (dialogue[0]?.[0].test(screen)) child.stdin.write(dialogue.shift()?.[1]);
  });
  await once(child, "close");
  expect(screen).toMatch(/ icanon .* echo /s);
  return screen;
}

test("a UART gets each key at once, Ctrl-C too, and the escape key ends the run", async () => {
  const screen = await session(SERIAL, [
    [/Ctrl-\] ends the run/, "\x01"],
    [/^A/m, "\x03"],
    [/^AC/m, "\x1d"],
  ]);
  expect(screen).toMatch(/^AC\r\ninterrupted at .*status 130/ms);
});

test("a crash restores the terminal, and is in colour unless NO_COLOR is set", async () => {
  const crash = (environment: object) => session(SERIAL, [[/ends the run/, "!"]], environment);
  expect(await crash({})).toContain("\x1b[1;31mcrash:");
  expect(await crash({ NO_COLOR: "1" })).not.toContain("\x1b");
});

test("host calls get whole lines, and Ctrl-C ends the run", async () => {
  const source = "main: pea '>'; 1: jsr putchar; jsr getchar; addq.l #1,%d0; move.l %d0,(%sp); bra 1b";
  const screen = await session(source, [
    [/>/, "HAX\x7fL\n"],
    [/IBM/, "\x03"],
  ]);
  expect(screen).toMatch(/interrupted at .*status 130/s);
});
