// ELF files, damaged at random and in the fields of their headers.
import { randomFile, readDamaged } from "../image-files.ts";
import { Random } from "../random.ts";

export function fuzzOnce(seed: number): void {
  const random = new Random(seed);
  const { file } = randomFile(random, "elf");
  readDamaged(random.mutate(file));

  const view = new DataView(file.buffer, file.byteOffset, file.length);
  const sectionHeaders = view.getUint32(32);
  const field = (): number =>
    (random.chance(0.5) ? random.between(16, 180) : random.between(sectionHeaders, file.length - 4)) & ~3;
  for (let edits = random.between(1, 4); edits > 0; edits--) {
    view.setUint32(field(), random.pick([0, random.edgyWord(), random.below(file.length), view.getUint32(field())]));
  }
  readDamaged(file);
}
