// Builds the workbench: static files that work from any folder of any host.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "vite";

/** Builds into the folder `web` of `outdir`, where `coldfire web` looks for it. */
export async function buildWeb(outdir: string): Promise<void> {
  await build({
    root: fileURLToPath(new URL("../web", import.meta.url)),
    configFile: false,
    base: "./",
    logLevel: "warn",
    worker: { format: "es" },
    build: {
      outDir: resolve(outdir, "web"),
      emptyOutDir: true,
      target: "es2022",
      reportCompressedSize: false,
      // The editor and the terminal are both on the first screen, so splitting them off would gain nothing.
      chunkSizeWarningLimit: 1200,
      license: { fileName: "licenses.txt" },
    },
  });
}
