// Unmodified Linux kernels on both boards.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { Machine } from "../src/index.ts";
import { answer, echoedData, GUEST_IP, ping } from "./linux-network.ts";
import { buildGuests, COMMAND, GUESTS, needPackages, scratchFolder } from "./support.ts";

const folder = scratchFolder();
const kernel = (name: string) => join(GUESTS, "linux", `${name}.elf`);

function boot(name: string, input: string, ...options: string[]) {
  const report = join(folder, "report.json");
  const args = [COMMAND, "run", kernel(name), "--board", name.replace("-dhcp", ""), "--report", report, ...options];
  const { status, stdout, stderr } = spawnSync(process.execPath, [...args, "--max-cycles", "4000000000"], {
    input,
    encoding: "latin1",
  });
  expect(status, stdout + stderr).toBe(0);
  return { stdout, stderr, report: JSON.parse(readFileSync(report, "utf8")) };
}

describe.each([
  ["an5206", "m5206", 25e6],
  ["mcf5208evb", "m520x", 166.67e6],
])("Linux on %s", (board, cpu, hertz) => {
  const session = (...options: string[]) =>
    boot(board, "cat /proc/cpuinfo\nsleep\nspawn\ntrap\n", "--until", "child: SIGILL", ...options);
  let first: ReturnType<typeof boot>;

  beforeAll(() => {
    buildGuests("linux", board);
    first = session();
  });

  test("reaches its prompt, where cat, sleep, spawn and trap work", () => {
    const expected = `init: ready.*COLDFIRE\\(${cpu}\\).*slept.*child: exit 7.*child: SIGILL`;
    expect(first.stdout).toMatch(new RegExp(expected, "s"));
  });

  test("measures the board's clock against its timer", () => {
    const megahertz = Number(/Clocking:\s*([\d.]+)MHz/.exec(first.stdout)?.[1]);
    expect((1e6 * megahertz) / hertz).toBeCloseTo(1, 1);
  });

  test("sleeps for one second of cycles", () => {
    const cycles = (input: string) => boot(board, `${input}spawn\n`, "--until", "child: exit").report.cycles;
    expect((cycles("sleep\n") - cycles("")) / hertz).toBeCloseTo(1, 1);
  });

  test.each(["jit", "interpreter"])("takes the same cycles again on the %s", (engine) => {
    expect(session("--engine", engine)).toEqual(first);
  });

  test("loses no byte of a long piped input", () => {
    const { stdout } = boot(board, `${"spawn\n".repeat(1000)}trap\n`, "--until", "child: SIGILL");
    expect(stdout.match(/child: exit 7/g)).toHaveLength(1000);
  });

  test("boots with detailed timing, in more cycles, and touches nothing that is not there", () => {
    const { report, stderr } = session("--timing", "detailed", "--log-unmapped");
    expect(report.cycles).toBeGreaterThan(first.report.cycles);
    expect(stderr).not.toMatch(/0x/);
  });
});

describe("Linux's FEC driver", () => {
  beforeAll(() => {
    buildGuests("linux", "mcf5208evb");
    buildGuests("linux", "mcf5208evb-dhcp");
  });

  test("gets an address from the listener and answers its ping, alike on both engines", () => {
    const [jit, interpreter] = (["jit", "interpreter"] as const).map((engine) => {
      const machine = new Machine({ board: "mcf5208evb", engine });
      const { ethernet } = machine;
      const printed = machine.console.capture();
      const frames: Uint8Array[] = [];
      ethernet?.onFrame((frame) => {
        frames.push(frame);
        const reply = answer(frame);
        if (reply) ethernet.send(reply);
      });
      machine.load(readFileSync(kernel("mcf5208evb-dhcp")));
      machine.run({ cycles: 3 * machine.frequency });
      expect(printed()).toMatch(new RegExp(`IP-Config: Complete.*ipaddr=${GUEST_IP.join("\\.")}.*init: ready`, "s"));

      const data = Uint8Array.from({ length: 1472 }, (_, index) => index * 7);
      ethernet?.send(ping(frames[0].subarray(6, 12), data));
      machine.run({ cycles: machine.frequency });
      expect(frames.map(echoedData)).toContainEqual(data);
      return { frames, instructions: machine.instructions };
    });
    expect(jit).toEqual(interpreter);
  });

  test("leaves a capture that tcpdump reads", () => {
    needPackages("tcpdump");
    const capture = join(folder, "boot.pcap");
    boot("mcf5208evb-dhcp", "", "--pcap", capture, "--until", "Sending DHCP requests ...");
    const text = execFileSync("tcpdump", ["-nr", "-"], {
      input: readFileSync(capture),
      encoding: "utf8",
      stdio: "pipe",
    });
    expect(text).toContain("0.0.0.0.68 > 255.255.255.255.67: BOOTP/DHCP, Request from 02:cf:52:08:00:01");
  });
});
