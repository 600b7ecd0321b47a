// Checks that imports point one way, as docs/architecture.md lays out. Imports of types count; tests are exempt.
import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join, posix, sep } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** What lies in src/. Each may import from itself and from those before it. */
const LAYERS = [
  "hex.ts",
  "errors.ts",
  "isa",
  "formats",
  "assembler",
  "disassembler",
  "memory",
  "cpu",
  "wasm",
  "interpreter",
  "jit",
  "machine",
  "devices",
  "boards",
  "debug",
  "api",
  "index.ts",
  "cli",
];

/** A static import or re-export, an import for its effects, or `import()`. */
const IMPORT = /(?:^(?:import|export)\b[^;"`]*?\bfrom |^import |\b(?:import|require)\(\s*)"([^"]+)"/gm;

const isTest = (path: string): boolean => /(\.test|\/testing)\.tsx?$/.test(path);
const layerOf = (path: string): number => (path.startsWith("src/") ? LAYERS.indexOf(path.split("/")[1]) : -1);

function sourcesIn(folder: string): string[] {
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .map((name) => `${folder}/${name.replaceAll(sep, "/")}`)
    .filter((path) => /\.tsx?$/.test(path) && !isTest(path));
}

/** Why `file` may not import `specifier`, if it may not. */
function objection(file: string, specifier: string): string | undefined {
  if (isBuiltin(specifier)) return file.startsWith("src/cli/") ? undefined : "only src/cli may import Node's modules";
  if (!specifier.startsWith(".")) return undefined;
  const target = posix.join(posix.dirname(file), specifier);
  if (isTest(target)) return "only tests may import test code";
  if (file.startsWith("web/")) {
    const isAllowed = target === "src/index.ts" || /^(web|examples)\//.test(target);
    return isAllowed ? undefined : "the workbench may import only src/index.ts";
  }
  if (target === "package.json") return undefined;
  if (layerOf(target) < 0) return "that is in no layer of src/";
  if (layerOf(target) > layerOf(file)) return `${LAYERS[layerOf(target)]} comes after ${LAYERS[layerOf(file)]}`;
  return undefined;
}

function problemsOf(file: string): string[] {
  if (file.startsWith("src/") && layerOf(file) < 0) return [`${file}: add its folder to scripts/check-imports.ts`];
  const text = readFileSync(join(ROOT, file), "utf8");
  return [...text.matchAll(IMPORT)].flatMap(({ 1: specifier, index }) => {
    const reason = objection(file, specifier);
    return reason ? [`${file}:${text.slice(0, index).split("\n").length}: imports ${specifier}, but ${reason}`] : [];
  });
}

const files = [...sourcesIn("src"), ...sourcesIn("web/src")];
const problems = files.flatMap(problemsOf);
for (const problem of problems) console.error(problem);
if (problems.length > 0) process.exitCode = 1;
else console.log(`Imports point one way in ${files.length} files.`);
