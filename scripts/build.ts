// Bundles the library and the command into dist/. One file loads much faster than a hundred small ones.
import { chmodSync } from "node:fs";
import { build } from "esbuild";

const outdir = process.argv[2] ?? "dist";

await build({
  entryPoints: { cli: "src/cli/main.ts" },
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
chmodSync(`${outdir}/cli.js`, 0o755);
