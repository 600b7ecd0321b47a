import { deflateRawSync } from "node:zlib";
import { expect, test } from "vitest";
import { Random } from "../../../fuzz/random.ts";
import { fuzzOnce } from "../../../fuzz/targets/workbench-link.ts";
import { readFragment, writeFragment } from "./link.ts";

const pack = (value) =>
  `#v1=${deflateRawSync(typeof value === "string" ? value : JSON.stringify(value)).toString("base64url")}`;
const file = (name, text = "") => ({ name, text });

// These two were made with Python's zlib and base64. Links like them are in course notes, so they must open for good.
const SOURCE_LINK =
  "#v1=TYxBCsJADEWvEiLuBqkFFeYqtovURhh0MnUyLULbA3kOL2a6c_n-f__POHHWkAT90aFQZPSoY0SH9_BkRX-d_-KDWlH4XQwjBfEQ08Qv2F3cvq9gge-nEchFGzGxy0yPIQUp20_drq1liXJva5JTXZ1Nug2j4QaM6w8";
const IMAGE_LINK =
  "#v1=Tcq9CoAgFAbQd_lmiQIREhyce4Ro0LyF4A8oBCG-e47N5zQ8VKrPCXJhSCYSJEqOYLh8oAq5Hww-mntA-4XJ-jRSyMZp5wrVUfm8CgZrKgk-1qnd9mql0PsH";

test("a version 1 link opens", () => {
  expect(readFragment(SOURCE_LINK)).toEqual({
    name: "sum",
    files: [{ name: "sum.s", text: "main: moveq #7,%d0 | é\n rts\n", breakpoints: [2] }],
    board: "an5206",
    cpu: "5206e",
  });
  expect(readFragment(IMAGE_LINK)).toEqual({
    name: "rom",
    files: [],
    board: "sandbox",
    image: { name: "rom.bin", loadAddress: 0x1000, bytes: Uint8Array.of(0x70, 0x07, 0x4a, 0xc8) },
  });
});

test("a link needs no escaping, and gives its program back", () => {
  for (const link of [SOURCE_LINK, IMAGE_LINK]) {
    const fragment = writeFragment(readFragment(link));
    expect(fragment).toMatch(/^#v1=[\w-]+$/);
    expect(readFragment(fragment)).toEqual(readFragment(link));
  }
});

test("other fragments are not programs", () => {
  expect(["", "#", "#top"].map(readFragment)).toEqual([undefined, undefined, undefined]);
});

test.each([
  ["cut short", SOURCE_LINK.slice(0, -20), "the link is damaged or cut short"],
  ["not base64", "#v1=a b*", "the link is damaged or cut short"],
  ["empty", "#v1=", "the link is damaged"],
  ["newer", "#v2=abc", "the link has format 2; this workbench reads up to format 1"],
  ["not a program", pack({ version: 1, name: "a", files: [{ name: "a.s", text: 7 }] }), "its files.0.text is wrong"],
  ["without files", pack({ version: 1, name: "a", files: [] }), "the link holds no file"],
  ["with twins", pack({ version: 1, name: "a", files: [file("a.s"), file("a.s")] }), "two files named a.s"],
  [
    "with many files",
    pack({ version: 1, name: "a", files: Array.from({ length: 65 }, (_, index) => file(`${index}.s`)) }),
    "65 files, more than the limit of 64",
  ],
  ["with much text", pack({ version: 1, name: "a", files: [file("a.s", " ".repeat(2 ** 22 + 1))] }), "limit of 4 MiB"],
  ["long", `#v1=${"A".repeat(2 ** 20)}`, "the link is longer than the limit of 1 MiB"],
  ["unpacking to much", pack(" ".repeat(2 ** 26)), "the link unpacks to more than the limit of 8 MiB"],
])("refuses a link that is %s", (_, fragment, message) => {
  expect(() => readFragment(fragment)).toThrow(message);
});

test("refuses to make a link that would not open", () => {
  const image = { name: "a.bin", bytes: new Random(1).bytes(2 ** 20) };
  expect(() => writeFragment({ name: "a", files: [], board: "sandbox", image })).toThrow("limit is 1 MiB");
});

test("survives damaged links", () => {
  for (let seed = 0; seed < 300; seed++) expect(() => fuzzOnce(seed)).not.toThrow();
});
