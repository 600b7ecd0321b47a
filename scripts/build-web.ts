// Builds the workbench: static files that work from any folder of any host.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build, normalizePath, type Rollup } from "vite";

const LIBRARY = normalizePath(fileURLToPath(new URL("../src/", import.meta.url)));

const rollupOptions: Rollup.InputOptions = {
  // The page takes a few functions from the library, and leaves the emulator and the assembler to the worker.
  treeshake: { moduleSideEffects: (id) => !id.startsWith(LIBRARY) },
  // Two of zod's comments mention an annotation, and Rollup takes them for misplaced ones.
  onwarn: (warning, warn) => warning.code === "INVALID_ANNOTATION" || warn(warning),
};

/** Builds into the folder `web` of `outdir`, where `coldfire web` looks for it. */
export async function buildWeb(outdir: string): Promise<void> {
  await build({
    root: fileURLToPath(new URL("../web", import.meta.url)),
    configFile: false,
    base: "./",
    logLevel: "warn",
    worker: { format: "es", rollupOptions },
    build: {
      outDir: resolve(outdir, "web"),
      emptyOutDir: true,
      target: "es2022",
      reportCompressedSize: false,
      // The editor and the terminal are both on the first screen, so splitting them off would gain nothing.
      chunkSizeWarningLimit: 1200,
      rollupOptions,
      license: { fileName: "licenses.txt" },
    },
  });
}
