// Runs the examples of api.md as they are written, against the built library.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { cliPath } from "../src/cli/testing.ts";
import * as library from "../src/index.ts";

const page = readFileSync(new URL("api.md", import.meta.url), "utf8");
const examples = Array.from(page.matchAll(/^```js\n(.*?)^```/gms), ({ 1: code, index }) => ({
  heading: page.slice(0, index).split("\n## ").at(-1)?.split("\n")[0],
  code,
}));

test("the page has its examples, and names every export", () => {
  expect(examples.map(({ heading }) => heading)).toEqual(
    expect.arrayContaining(["Unit-testing a firmware routine", "Stubbing a peripheral", "Moving from Unicorn"]),
  );
  expect(Object.keys(library).filter((name) => !page.includes(`\`${name}`))).toEqual([]);
});

test.each(examples)("$heading", ({ code }) => {
  const entry = new URL("index.js", pathToFileURL(cliPath()));
  const input = `${code.replace('"coldfire"', `"${entry}"`)}console.log("done");`;
  expect(execFileSync(process.execPath, ["--input-type=module"], { input, encoding: "utf8" })).toBe("done\n");
});
