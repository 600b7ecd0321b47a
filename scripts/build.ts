// Builds dist/: the command, the library with its types, and the workbench.
// Given another folder, it builds only the command and the library there, which is all that tests need.
import { rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { type BuildOptions, build, type Plugin } from "esbuild";
import * as fflate from "fflate";

const root = fileURLToPath(new URL("..", import.meta.url));
const [folder] = process.argv.slice(2);
const outdir = folder === undefined ? join(root, "dist") : resolve(folder);

// A folder that is named may hold other things.
if (folder === undefined) rmSync(outdir, { recursive: true, force: true });

const common: BuildOptions = {
  absWorkingDir: root,
  bundle: true,
  platform: "node",
  target: "node20",
  // It also puts constants in place of their names, which V8 cannot do for a bundle's variables.
  minifySyntax: true,
  packages: "external",
  logLevel: "warning",
};

/** fflate fills its tables as it loads, and few ELF files have compressed sections. */
const loadFflateOnFirstUse: Plugin = {
  name: "lazy-fflate",
  setup({ onResolve, onLoad }) {
    const names = Object.keys(fflate);
    onResolve({ filter: /^fflate/ }, ({ path, namespace }) =>
      namespace === "lazy" ? { path, external: true } : { path, namespace: "lazy" },
    );
    onLoad({ filter: /./, namespace: "lazy" }, ({ path }) => ({
      contents: `for (const name of ${JSON.stringify(names)})
        Object.defineProperty(exports, name, { enumerable: true, get: () => require("${path}")[name] });`,
    }));
  },
};

await build({ ...common, entryPoints: ["src/index.ts"], outfile: join(outdir, "index.js"), format: "esm" });

// Node loads one CommonJS file much faster than thirty ES modules. What a command imports on demand, be it ours, Node's
// or a dependency, is still run only then.
await build({
  ...common,
  entryPoints: ["src/cli/main.ts"],
  outfile: join(outdir, "command.cjs"),
  format: "cjs",
  define: { "import.meta.url": "bundleUrl" },
  banner: { js: '"use strict";\nconst bundleUrl = require("node:url").pathToFileURL(__filename).href;' },
  plugins: [loadFflateOnFirstUse],
});
const LAUNCHER = `#!/usr/bin/env node
import { createRequire } from "node:module";

createRequire(import.meta.url)("./command.cjs");
`;
writeFileSync(join(outdir, "cli.js"), LAUNCHER, { mode: 0o755 });

if (folder === undefined) {
  const { buildDeclarations } = await import("./build-declarations.ts");
  const { buildWeb } = await import("./build-web.ts");
  buildDeclarations(root, join(outdir, "types"));
  await buildWeb(outdir);
}
