// Bit patterns as the manual draws them: 0 and 1 are fixed, - is ignored, and a letter belongs to a field.

export interface Pattern {
  /** One character a bit, first word first, without the spaces. */
  readonly text: string;
  /** 1 to 3. These words come before those that operands add. */
  readonly wordCount: number;
  readonly masks: readonly number[];
  readonly matches: readonly number[];
  /** Of fields that have been asked for. */
  readonly positions: Map<string, readonly number[]>;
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
  return { text, wordCount: masks.length, masks, matches, positions: new Map() };
}

/** The positions of the bits of the fields that `letters` name, most significant first. */
function positionsOf({ text, positions }: Pattern, letters: string): readonly number[] {
  let found = positions.get(letters);
  if (!found) {
    found = [...letters].flatMap((letter) => [...text].flatMap((bit, at) => (bit === letter ? at : [])));
    positions.set(letters, found);
  }
  return found;
}

/** The value of the fields that `letters` name, joined with the first as the most significant. */
export function readField(pattern: Pattern, words: readonly number[], letters: string): number {
  const positions = positionsOf(pattern, letters);
  let value = 0;
  for (let index = 0; index < positions.length; index++) {
    const at = positions[index];
    value = (value << 1) | ((words[at >> 4] >> (15 - (at & 15))) & 1);
  }
  return value;
}

/** The inverse of `readField`, into words whose field bits are still 0. Excess high bits are dropped. */
export function writeField(pattern: Pattern, words: number[], letters: string, value: number): void {
  const positions = positionsOf(pattern, letters);
  for (let index = positions.length - 1, rest = value; index >= 0; index--, rest >>= 1) {
    const at = positions[index];
    words[at >> 4] |= (rest & 1) << (15 - (at & 15));
  }
}
