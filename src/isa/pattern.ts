// Bit patterns as the manual draws them: 0 and 1 are fixed, - is ignored, and a letter belongs to a field.

export interface Pattern {
  /** One character a bit, first word first, without the spaces. */
  readonly text: string;
  /** 1 to 3. These words come before those that operands add. */
  readonly wordCount: number;
  readonly masks: readonly number[];
  readonly matches: readonly number[];
  /** Of fields that have been asked for. */
  readonly fields: Map<string, readonly Run[]>;
}

/** Adjacent bits of one word. */
interface Run {
  readonly word: number;
  shift: number;
  width: number;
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
  return { text, wordCount: masks.length, masks, matches, fields: new Map() };
}

/** The bits of the fields that `letters` name, most significant first. */
function findRuns({ text, fields }: Pattern, letters: string): readonly Run[] {
  const runs: Run[] = [];
  for (const letter of letters) {
    for (let at = text.indexOf(letter); at >= 0; at = text.indexOf(letter, at + 1)) {
      const word = at >> 4;
      const shift = 15 - (at & 15);
      const last = runs.at(-1);
      if (last?.word === word && last.shift === shift + 1) Object.assign(last, { shift, width: last.width + 1 });
      else runs.push({ word, shift, width: 1 });
    }
  }
  fields.set(letters, runs);
  return runs;
}

/** The value of the fields that `letters` name, joined with the first as the most significant. */
export function readField(pattern: Pattern, words: readonly number[], letters: string): number {
  const runs = pattern.fields.get(letters) ?? findRuns(pattern, letters);
  let value = 0;
  for (let index = 0; index < runs.length; index++) {
    const { word, shift, width } = runs[index];
    value = (value << width) | ((words[word] >> shift) & ((1 << width) - 1));
  }
  return value;
}

/** The inverse of `readField`, into words whose field bits are still 0. Excess high bits are dropped. */
export function writeField(pattern: Pattern, words: number[], letters: string, value: number): void {
  const runs = pattern.fields.get(letters) ?? findRuns(pattern, letters);
  for (let index = runs.length - 1, rest = value; index >= 0; index--) {
    const { word, shift, width } = runs[index];
    words[word] |= (rest & ((1 << width) - 1)) << shift;
    rest >>= width;
  }
}
