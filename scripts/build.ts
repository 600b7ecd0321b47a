// Builds dist/: the command, the library with its types, and the workbench.
// Given another folder, it builds only the command and the library there, which is all that tests need.
import { chmodSync, existsSync, readdirSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const [folder] = process.argv.slice(2);
const outdir = folder === undefined ? join(root, "dist") : resolve(folder);

// A folder that is named may hold other things.
const stale = folder === undefined && existsSync(outdir) ? readdirSync(outdir) : ["chunks"];
for (const name of stale) rmSync(join(outdir, name), { recursive: true, force: true });

// A few files load much faster than two hundred small ones. What a command imports on demand stays a file of its own.
await build({
  absWorkingDir: root,
  entryPoints: { cli: "src/cli/main.ts", index: "src/index.ts" },
  outdir,
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  packages: "external",
  logLevel: "warning",
});
chmodSync(join(outdir, "cli.js"), 0o755);

if (folder === undefined) {
  const { buildDeclarations } = await import("./build-declarations.ts");
  const { buildWeb } = await import("./build-web.ts");
  buildDeclarations(root, join(outdir, "types"));
  await buildWeb(outdir);
}
