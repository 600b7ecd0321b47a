// Text as editors and operating systems save it.
import { InputError } from "../errors.ts";
import { formatSize, MAX_TEXT_BYTES } from "./limits.ts";

/** Windows-1252 from 0x80 to 0x9f, where it differs from Latin-1. Node's own decoder gets these wrong in some versions. */
const WINDOWS_1252 = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";
const CTRL_Z = 0x1a;
const SAMPLE_BYTES = 1024;

/** Decodes UTF-8, UTF-16 or Windows-1252, and gives every line end as LF. `name` is for the message about size. */
export function decodeText(bytes: Uint8Array, name = "the text"): string {
  if (bytes.length > MAX_TEXT_BYTES) {
    throw new InputError(`${name} is larger than the limit of ${formatSize(MAX_TEXT_BYTES)} for a text file`);
  }
  const text = withoutEndMark(decodeCharacters(bytes));
  return text.includes("\r") ? withLineFeeds(text) : text;
}

function decodeCharacters(bytes: Uint8Array): string {
  const utf16 = utf16Kind(bytes);
  // An odd last byte is the Ctrl-Z that `copy` adds to any file.
  if (utf16)
    return new TextDecoder(utf16).decode(bytes.at(-1) === CTRL_Z ? bytes.subarray(0, bytes.length & ~1) : bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    return hasMark ? new TextDecoder().decode(bytes) : decodeWindows1252(bytes);
  }
}

/** Without a byte order mark, UTF-16 shows in the zero halves of its ASCII characters. */
function utf16Kind(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const pairs = Math.min(bytes.length, SAMPLE_BYTES) >> 1;
  let lean = 0;
  for (let pair = 0; pair < pairs; pair++) lean += Number(bytes[2 * pair + 1] === 0) - Number(bytes[2 * pair] === 0);
  if (Math.abs(lean) * 4 <= pairs) return undefined;
  return lean > 0 ? "utf-16le" : "utf-16be";
}

function decodeWindows1252(bytes: Uint8Array): string {
  const units = new Uint16Array(bytes);
  for (let at = 0; at < units.length; at++) {
    if (units[at] >> 5 === 4) units[at] = WINDOWS_1252.charCodeAt(units[at] - 0x80);
  }
  return new TextDecoder("utf-16le").decode(units);
}

/** CP/M and XMODEM fill the last block with Ctrl-Z or NUL, and an editor may then add a line end. */
function withoutEndMark(text: string): string {
  let end = text.length;
  for (let at = end - 1; at >= 0; at--) {
    const code = text.charCodeAt(at);
    if (code === CTRL_Z || code === 0) end = at;
    else if (code !== 10 && code !== 13) break;
  }
  return text.slice(0, end);
}

/** Works on bytes, because `replace` needs memory for every match. */
function withLineFeeds(text: string): string {
  const bytes = new TextEncoder().encode(text);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] !== 13) bytes[length++] = bytes[at];
    else if (bytes[at + 1] !== 10) bytes[length++] = 10;
  }
  return new TextDecoder().decode(bytes.subarray(0, length));
}

/** A file's own text, with nothing in it that could steer a terminal or end a line. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, (character) => (character === "\t" ? character : "?"));
}
