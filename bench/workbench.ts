// The benchmarks in the workbench, which records history as it runs, beside `coldfire run`.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Browser } from "playwright-core";
import { buildGuests, COMMAND, GUESTS, scratchFolder } from "../conformance/support.ts";
import { serveFolder } from "../src/cli/web-server.ts";
import { launchChromium, Workbench } from "../web/e2e/browser.ts";

const NAMES = ["deflate", "softfloat", "calls", "dispatch", "loops"];
const RUNS = 3;
const PATIENCE_MS = 600_000;

function runCommand(file: string): { seconds: number; output: string } {
  const start = performance.now();
  const output = execFileSync(process.execPath, [COMMAND, "run", file], { encoding: "utf8" }).trim();
  return { seconds: (performance.now() - start) / 1000, output };
}

/** The page keeps the time itself, so that nothing polls it meanwhile. */
const TIME_A_RUN = `new Promise((resolve) => {
  const state = document.querySelector("[role=status]");
  const start = performance.now();
  const look = () => state.matches(".ended, .crashed") && resolve((performance.now() - start) / 1000);
  new MutationObserver(look).observe(state, { attributes: true });
  document.querySelector("button.run").click();
})`;

/** In a new page each time, so that nothing is warm. */
async function runInPage(browser: Browser, url: string, file: string, output: string): Promise<number> {
  const context = await browser.newContext();
  context.setDefaultTimeout(PATIENCE_MS);
  const bench = await Workbench.open(context, url);
  await bench.drop({ "benchmark.elf": readFileSync(file) });
  await bench.page.locator(".disassembly .current-line").waitFor();
  const seconds = await bench.page.evaluate<number>(TIME_A_RUN);
  await bench.waitForOutput(output, 10_000);
  await context.close();
  return seconds;
}

export async function run(): Promise<void> {
  buildGuests("bench");
  const empty = join(scratchFolder(), "halt.bin");
  writeFileSync(empty, Uint8Array.of(0x4a, 0xc8));
  const startUp = Math.min(...Array.from({ length: RUNS }, () => runCommand(empty).seconds));
  const server = await serveFolder(join(dirname(COMMAND), "web"), 0);
  const browser = await launchChromium();
  try {
    console.log(
      `Workbench: seconds, best of ${RUNS}. Node's are without its start-up. Chromium ${browser.version()}\n`,
    );
    console.log("| Benchmark | coldfire run | In the page | Speed in the page |\n|---|---:|---:|---:|");
    let product = 1;
    for (const name of NAMES) {
      const file = join(GUESTS, "bench", `${name}.elf`);
      let [node, page] = [Infinity, Infinity];
      for (let round = 0; round < RUNS; round++) {
        const { seconds, output } = runCommand(file);
        node = Math.min(node, seconds - startUp);
        page = Math.min(page, await runInPage(browser, server.url, file, output));
      }
      product *= node / page;
      console.log(`| ${name} | ${node.toFixed(2)} | ${page.toFixed(2)} | ${Math.round((100 * node) / page)}% |`);
    }
    console.log(`| geometric mean | | | ${Math.round(100 * product ** (1 / NAMES.length))}% |`);
  } finally {
    await browser.close();
    await server.close();
  }
}
