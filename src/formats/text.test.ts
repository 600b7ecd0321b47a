import { expect, test } from "vitest";
import { MAX_TEXT_BYTES } from "./limits.ts";
import { decodeText, printable } from "./text.ts";

const TEXT = "; größe “5 €”\n\tnop\n";
const utf16le = (text: string) => Buffer.from(text, "utf16le");

test.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-8 with a BOM", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-16LE", utf16le(TEXT)],
  ["UTF-16LE with a BOM", utf16le(`\ufeff${TEXT}`)],
  ["UTF-16BE", utf16le(TEXT).swap16()],
  ["UTF-16BE with a BOM", utf16le(`\ufeff${TEXT}`).swap16()],
  ["UTF-16 with a one-byte Ctrl-Z", Buffer.concat([utf16le(TEXT), Buffer.of(0x1a)])],
  ["UTF-16BE with a Ctrl-Z", utf16le(`${TEXT}\x1a`).swap16()],
  ["Windows-1252", Buffer.from("; gr\xf6\xdfe \x935 \x80\x94\n\tnop\n", "latin1")],
  ["CRLF", Buffer.from(TEXT.replaceAll("\n", "\r\n"))],
  ["CR", Buffer.from(TEXT.replaceAll("\n", "\r"))],
  ["a final Ctrl-Z", Buffer.from(`${TEXT}\x1a`)],
  ["a block filled with Ctrl-Z, and a line end", Buffer.from(`${TEXT}\x1a\x1a\x1a\r\n`)],
])("%s", (_, bytes) => {
  expect(decodeText(bytes)).toBe(TEXT);
});

test("a text past the limit is refused", () => {
  expect(() => decodeText(new Uint8Array(MAX_TEXT_BYTES + 1), "big.s")).toThrow(
    "big.s is larger than the limit of 128 MiB for a text file",
  );
});

test("control characters never reach a terminal", () => {
  expect(printable("a\x1b[2J\tb\n")).toBe("a?[2J\tb?");
});
