// Chromium and a workbench in it, for the browser tests, the conformance check and the benchmark.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, type BrowserContext, chromium, type Locator, type Page } from "playwright-core";

const COMMAND_NAMES = ["chromium", "chromium-browser", "google-chrome"];
/** With these, Chromium itself talks to no other host. */
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

function findChromium(): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const paths = COMMAND_NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  return process.env.CHROMIUM || paths.find((path) => existsSync(path));
}

/** Takes $CHROMIUM or the one on the PATH, and otherwise installs Debian's. */
export function launchChromium(): Promise<Browser> {
  if (!findChromium()) {
    const sudo = process.getuid?.() === 0 ? "" : "sudo ";
    const script = `${sudo}apt-get update -qq && ${sudo}env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends chromium fonts-dejavu-core`;
    execFileSync("sh", ["-c", script], { stdio: "inherit" });
  }
  return chromium.launch({ executablePath: findChromium(), args: FLAGS });
}

/** The page as a user handles it. */
export class Workbench {
  /** What the page or its worker logged as an error or threw, and what it asked of another site. */
  readonly faults: string[] = [];

  private constructor(readonly page: Page) {}

  static async open(context: BrowserContext, url: string): Promise<Workbench> {
    const workbench = new Workbench(await context.newPage());
    const { page, faults } = workbench;
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(String(error.stack)));
    page.on(
      "request",
      (request) => new URL(request.url()).origin !== new URL(url).origin && faults.push(request.url()),
    );
    await page.goto(url);
    await workbench.waitForState(/Ready|error/);
    return workbench;
  }

  get editor(): Locator {
    return this.page.locator(".cm-content");
  }

  get console(): Locator {
    return this.page.locator(".xterm-rows");
  }

  press(button: string): Promise<void> {
    return this.page.getByRole("button", { name: button, exact: true }).click();
  }

  async choose(menu: string, item: string | RegExp): Promise<void> {
    await this.press(menu);
    await this.page.getByRole("menuitem", { name: item }).click();
  }

  showTab(name: string): Promise<void> {
    return this.page.getByRole("tab", { name, exact: true }).click();
  }

  field(label: string): Locator {
    return this.page.getByLabel(label, { exact: true });
  }

  waitForState(text: string | RegExp, timeout?: number): Promise<void> {
    return this.page.getByRole("status").filter({ hasText: text }).waitFor({ timeout });
  }

  waitForOutput(text: string | RegExp, timeout?: number): Promise<void> {
    return this.console.filter({ hasText: text }).waitFor({ timeout });
  }

  async count(what: "instructions" | "cycles"): Promise<number> {
    return Number((await this.page.locator(`[data-count=${what}]`).innerText()).replaceAll(",", ""));
  }

  /** Replaces the source, as a paste would. */
  async setSource(text: string): Promise<void> {
    await this.editor.focus();
    await this.page.keyboard.press("Control+A");
    await this.page.keyboard.insertText(text);
  }

  async clickLineNumber(line: number): Promise<void> {
    await this.page.locator(".cm-lineNumbers .cm-gutterElement:visible", { hasText: new RegExp(`^${line}$`) }).click();
  }

  async typeInConsole(text: string): Promise<void> {
    await this.page.locator(".xterm-screen").click();
    await this.page.keyboard.type(text);
  }

  async drop(files: Record<string, string | Uint8Array>): Promise<void> {
    const encoded = Object.entries(files).map(([name, content]) => [name, Buffer.from(content).toString("base64")]);
    const dataTransfer = await this.page.evaluateHandle((list) => {
      const transfer = new DataTransfer();
      for (const [name, base64] of list) {
        transfer.items.add(new File([Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))], name));
      }
      return transfer;
    }, encoded);
    await this.page.dispatchEvent("main", "drop", { dataTransfer });
  }
}
