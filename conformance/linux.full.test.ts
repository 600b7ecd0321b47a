// Unmodified Linux kernels on both boards.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { beforeAll, describe, expect, test } from "vitest";
import { Machine } from "../src/index.ts";
import { answer, echoedData, GUEST_IP, ping } from "./linux-network.ts";
import { buildGuests, COMMAND, GUESTS, needPackages, scratchFolder } from "./support.ts";

const folder = scratchFolder();
const kernel = (name: string) => join(GUESTS, "linux", `${name}.elf`);

/** Without `until`, the run lasts for one second of the MCF5208's time. */
async function boot(name: string, input: string, until: string | undefined, ...options: string[]) {
  const report = join(folder, "report.json");
  const limits = until ? ["--until", until, "--max-cycles", "4000000000"] : ["--max-cycles", "166666666"];
  const args = [COMMAND, "run", kernel(name), "--board", name.replace("-dhcp", ""), "--report", report];
  const child = spawn(process.execPath, [...args, ...limits, ...options]);
  child.stdin.end(input);
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "exit")]);
  expect(status, stdout + stderr).toBe(until ? 0 : 124);
  return { stdout, stderr, report: JSON.parse(readFileSync(report, "utf8")) };
}

describe.each([
  ["an5206", "m5206", 25e6],
  ["mcf5208evb", "m520x", 166.67e6],
])("Linux on %s", (board, cpu, hertz) => {
  const session = (...options: string[]) =>
    boot(board, "cat /proc/cpuinfo\nsleep\nspawn\ntrap\n", "child: SIGILL", ...options);
  let first: Awaited<ReturnType<typeof boot>>;

  beforeAll(async () => {
    buildGuests("linux", board);
    first = await session();
  });

  test("reaches its prompt, where cat, sleep, spawn and trap work", () => {
    const expected = `init: ready.*COLDFIRE\\(${cpu}\\).*slept.*child: exit 7.*child: SIGILL`;
    expect(first.stdout).toMatch(new RegExp(expected, "s"));
  });

  test("measures the board's clock against its timer", () => {
    const megahertz = Number(/Clocking:\s*([\d.]+)MHz/.exec(first.stdout)?.[1]);
    expect((1e6 * megahertz) / hertz).toBeCloseTo(1, 1);
  });

  test("sleeps for one second of cycles", async () => {
    const cycles = async (input: string) => (await boot(board, `${input}spawn\n`, "child: exit")).report.cycles;
    expect(((await cycles("sleep\n")) - (await cycles(""))) / hertz).toBeCloseTo(1, 1);
  });

  test.each(["jit", "interpreter"])("takes the same cycles again on the %s", async (engine) => {
    expect(await session("--engine", engine)).toEqual(first);
  });

  test("loses no byte of a long piped input", async () => {
    const { stdout } = await boot(board, `${"spawn\n".repeat(1000)}trap\n`, "child: SIGILL");
    // Linux echoes input as it arrives, even in the middle of "child: exit 7", so only the digit is counted.
    expect(stdout.slice(stdout.indexOf("ready")).match(/7/g)).toHaveLength(1000);
  });

  test("boots with detailed timing, in more cycles, and touches nothing that is not there", async () => {
    const { report, stderr } = await session("--timing", "detailed", "--log-unmapped");
    expect(report.cycles).toBeGreaterThan(first.report.cycles);
    expect(stderr).toContain("every access was answered");
  });
});

describe("Linux's FEC driver", () => {
  beforeAll(() => {
    buildGuests("linux", "mcf5208evb");
    buildGuests("linux", "mcf5208evb-dhcp");
  });

  test("gets an address from the listener and answers its ping, alike on both engines", () => {
    const converse = (engine: "jit" | "interpreter") => {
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
    };
    expect(converse("jit")).toEqual(converse("interpreter"));
  });

  test("leaves a capture that tcpdump reads", async () => {
    needPackages("tcpdump");
    const capture = join(folder, "boot.pcap");
    await boot("mcf5208evb-dhcp", "", undefined, "--pcap", capture);
    const listing = execFileSync("tcpdump", ["-nr", "-"], {
      input: readFileSync(capture),
      encoding: "utf8",
      stdio: "pipe",
    });
    expect(listing).toContain("0.0.0.0.68 > 255.255.255.255.67: BOOTP/DHCP, Request from 02:cf:52:08:00:01");
  });
});
