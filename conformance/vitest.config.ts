import { defineConfig } from "vitest/config";

const HOUR = 3_600_000;

export default defineConfig({
  test: {
    include: ["conformance/**/*.test.ts"],
    // A file named *.full.test.ts needs a Linux kernel, which takes too long to build for the quick tier.
    exclude: process.env.CONFORMANCE_TIER === "quick" ? ["**/*.full.test.ts"] : [],
    // The checks share the package manager and the guests' folders.
    fileParallelism: false,
    testTimeout: HOUR,
    hookTimeout: HOUR,
  },
});
