import { expect, test } from "vitest";
import { programFromFiles } from "./open-files.ts";

const OPEN = { name: "lab", files: [{ name: "lab.s", text: "halt\n", breakpoints: [] }], board: "an5206" };

const drop = (files, open = OPEN) =>
  programFromFiles(
    Object.entries(files).map(([name, content]) => new File([content], name)),
    open,
  );
const names = ([{ name, files, image, board }, isNew]) => [
  isNew,
  name,
  board,
  image?.name,
  ...files.map((file) => file.name),
];

test("sources and images start a program, and other files join the open one", async () => {
  expect(names(await drop({ "io.inc": "", "lab.s": "nop" }))).toEqual([
    true,
    "lab",
    "an5206",
    undefined,
    "io.inc",
    "lab.s",
  ]);
  expect(names(await drop({ "a.s": "S10500004AC8E8\n", "a.c": "" }))).toEqual([true, "a", "an5206", "a.s", "a.c"]);
  expect(names(await drop({ "rom.bin": "J" }))).toEqual([true, "rom", "an5206", "rom.bin"]);
  expect(names(await drop({ "mine.json": "{}" }))).toEqual([
    false,
    "lab",
    "mine.json",
    undefined,
    "mine.json",
    "lab.s",
  ]);
});

test("a file that is named after a board runs on it", async () => {
  const [program] = await programFromFiles([new File(["J"], "linux-MCF5208EVB.bin")], OPEN, ["an5206", "mcf5208evb"]);
  expect(program.board).toBe("mcf5208evb");
});

test("a file that would replace one of the program's makes a new program", async () => {
  const [open] = await drop({ "io.inc": "old\r\n" });
  expect(open.files[0].text).toBe("old\n");
  expect((await drop({ "io.inc": "new" }, open))[1]).toBe(true);
});

test.each([
  [{ "a.s19": "S10500004AC8E9\n" }, /a\.s19.*checksum/],
  [{ "a.elf": "\x7fELF\x01\x02" }, /^a\.elf: /],
  [{ "a.bin": "" }, "a.bin: the file is empty"],
  [{ "a.s": "nop\x01\x02\0\0\x03" }, /^a\.s/],
  [{ "cat.png": "PNG" }, "cat.png is not source, ELF, S-records or Intel HEX"],
  [{ "a.bin": "J", "b.bin": "J" }, "open one image at a time"],
  [{ "a.s": " ".repeat(2 ** 22 + 1) }, "limit of 4 MiB"],
])("refuses bad files (%#)", async (files, message) => {
  await expect(drop(files)).rejects.toThrow(message);
});

test("refuses a huge file before reading it", async () => {
  await expect(programFromFiles([{ name: "a.bin", size: 2 ** 30 }], OPEN)).rejects.toThrow("limit of 256 MiB");
});
