// Bit patterns as the manual draws them: 0 and 1 are fixed, - is ignored, and a letter belongs to a field.

export interface Pattern {
  /** One character a bit, first word first, without the spaces. */
  readonly text: string;
  /** 1 to 3. These words come before those that operands add. */
  readonly wordCount: number;
  readonly masks: readonly number[];
  readonly matches: readonly number[];
}

export function parsePattern(spaced: string): Pattern {
  const text = spaced.replaceAll(" ", "");
  if (text.length % 16 !== 0) throw new Error(`pattern '${spaced}' is not a whole number of words`);
  const masks: number[] = [];
  const matches: number[] = [];
  for (let at = 0; at < text.length; at++) {
    const word = at >> 4;
    masks[word] = (masks[word] << 1) | (text[at] === "0" || text[at] === "1" ? 1 : 0);
    matches[word] = (matches[word] << 1) | (text[at] === "1" ? 1 : 0);
  }
  return { text, wordCount: masks.length, masks, matches };
}

/** The value of the fields that `letters` name, joined with the first as the most significant. */
export function readField({ text }: Pattern, words: readonly number[], letters: string): number {
  let value = 0;
  for (const letter of letters) {
    for (let at = text.indexOf(letter); at >= 0; at = text.indexOf(letter, at + 1)) {
      value = (value << 1) | ((words[at >> 4] >> (15 - (at & 15))) & 1);
    }
  }
  return value;
}

/** The inverse of `readField`, into words whose field bits are still 0. Excess high bits are dropped. */
export function writeField({ text }: Pattern, words: number[], letters: string, value: number): void {
  let rest = value;
  for (let which = letters.length - 1; which >= 0; which--) {
    for (let at = text.length - 1; at >= 0; at--) {
      if (text[at] !== letters[which]) continue;
      words[at >> 4] |= (rest & 1) << (15 - (at & 15));
      rest >>= 1;
    }
  }
}
