// Installs the dependencies unless they are there, so that any npm script works on a fresh clone.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

function readJson(...path) {
  try {
    return JSON.parse(readFileSync(join(root, ...path), "utf8"));
  } catch {
    return undefined;
  }
}

const { dependencies, devDependencies } = readJson("package.json");
const locked = readJson("package-lock.json").packages;
const isInstalled = (name) => {
  const version = readJson("node_modules", name, "package.json")?.version;
  return version !== undefined && version === locked[`node_modules/${name}`]?.version;
};

if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  // The npm that runs this script passes its own flags on, and `--global` or `--dry-run` must not apply here.
  const flags = "--include=dev --ignore-scripts --no-audit --no-fund --global=false --dry-run=false --json=false";
  const { status } = spawnSync(`npm ci ${flags}`, { cwd: root, shell: true, stdio: ["ignore", 2, 2] });
  process.exitCode = status ?? 1;
}
