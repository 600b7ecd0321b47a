// The framing of GDB's remote protocol: `$data#checksum`. A packet's text has one character for each byte.
import { hexDigits } from "../../hex.ts";
import { MAX_GDB_PACKET_BYTES } from "../limits.ts";

export type Incoming =
  { kind: "packet"; text: string } | { kind: "badChecksum" | "tooLong" | "interrupt" | "sendAgain" };

const INTERRUPT = "\x03";
const ESCAPE_MASK = 0x20;

export class PacketReader {
  /** Undefined between packets. */
  private text: string | undefined;
  /** Undefined before the `#`. */
  private checksum: string | undefined;

  *read(bytes: Uint8Array): Generator<Incoming> {
    for (const byte of bytes) {
      const character = String.fromCharCode(byte);
      if (character === "$") {
        this.text = "";
        this.checksum = undefined;
      } else if (this.text === undefined) {
        if (character === INTERRUPT) yield { kind: "interrupt" };
        if (character === "-") yield { kind: "sendAgain" };
      } else if (this.checksum === undefined) {
        if (character === "#") this.checksum = "";
        else if (this.text.length <= MAX_GDB_PACKET_BYTES) this.text += character;
      } else {
        this.checksum += character.toLowerCase();
        if (this.checksum.length === 2) yield this.complete(this.text, this.checksum);
      }
    }
  }

  private complete(text: string, checksum: string): Incoming {
    this.text = undefined;
    if (text.length > MAX_GDB_PACKET_BYTES) return { kind: "tooLong" };
    return checksum === checksumOf(text) ? { kind: "packet", text } : { kind: "badChecksum" };
  }
}

export function frame(text: string): string {
  const escaped = text.replace(/[#$}*]/g, (special) => `}${flip(special)}`);
  return `$${escaped}#${checksumOf(escaped)}`;
}

/** The data of an `X` packet. */
export function unescapeBinary(text: string): Uint8Array {
  return Uint8Array.from(
    text.replace(/}([\s\S])/g, (_, escaped) => flip(escaped)),
    (character) => character.charCodeAt(0),
  );
}

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => hexDigits(byte, 2)).join("");
}

export function fromHex(digits: string): Uint8Array {
  return Uint8Array.from(digits.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}

function flip(character: string): string {
  return String.fromCharCode(character.charCodeAt(0) ^ ESCAPE_MASK);
}

function checksumOf(text: string): string {
  let sum = 0;
  for (let index = 0; index < text.length; index++) sum += text.charCodeAt(index);
  return hexDigits(sum & 0xff, 2);
}
