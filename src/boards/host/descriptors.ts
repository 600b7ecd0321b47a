// The guest's file descriptors: its console, and the host files that it has opened.
import type { ConsoleStream } from "../../machine/console.ts";
import type { Component, Emulator } from "../../machine/emulator.ts";
import { Errno, type FileStatus, type HostFiles, type OpenFile, OpenFlag, Refusal } from "./file-io.ts";
import { countInput } from "./input.ts";
import { MAX_GUEST_FILE_BYTES, MAX_OPEN_FILES } from "./limits.ts";

type Entry = OpenFile | "stdin" | ConsoleStream | null;

interface DescriptorsState {
  /** By descriptor. */
  open: readonly Entry[];
}

const CONSOLE: readonly Entry[] = ["stdin", "stdout", "stderr"];
const CONSOLE_STATUS: FileStatus = { mode: 0o020600, size: 0, modified: 0 };

export class Descriptors implements Component<DescriptorsState> {
  /** Without them the guest has only its console. */
  files: HostFiles | undefined;
  /** Replaced, never changed. */
  private entries = CONSOLE;

  constructor(private readonly emulator: Emulator) {}

  open(path: string, flags: number, mode: number): number {
    if ((flags & OpenFlag.Access) === OpenFlag.Access) throw new Refusal(Errno.EINVAL);
    const descriptor = [...this.entries, null].indexOf(null);
    if (descriptor >= MAX_OPEN_FILES) throw new Refusal(Errno.EMFILE);
    const file = { descriptor, path, flags, position: 0 };
    this.ask((files) => files.open(file, mode));
    this.put(descriptor, file);
    return descriptor;
  }

  close(descriptor: number): void {
    const entry = this.find(descriptor);
    this.put(descriptor, null);
    if (typeof entry !== "string") this.ask((files) => files.close(entry));
  }

  read(descriptor: number, length: number): Uint8Array | "retry" {
    const entry = this.find(descriptor);
    if (entry === "stdin") {
      const count = length === 0 ? 0 : countInput(this.emulator, true);
      if (count === "retry") return count;
      return new Uint8Array(Math.min(count, length)).map(() => this.emulator.console.read() as number);
    }
    if (typeof entry === "string" || entry.flags & OpenFlag.WriteOnly) throw new Refusal(Errno.EBADF);
    const bytes = this.ask((files) => files.read(entry, length));
    this.put(descriptor, { ...entry, position: entry.position + bytes.length });
    return bytes;
  }

  write(descriptor: number, bytes: Uint8Array): void {
    const entry = this.find(descriptor);
    if (entry === "stdout" || entry === "stderr") {
      if (bytes.length > 0) this.emulator.console.write(bytes, entry);
      return;
    }
    if (entry === "stdin" || !(entry.flags & OpenFlag.Access)) throw new Refusal(Errno.EBADF);
    const position = entry.flags & OpenFlag.Append ? this.status(descriptor).size : entry.position;
    if (position + bytes.length > MAX_GUEST_FILE_BYTES) throw new Refusal(Errno.EFBIG);
    this.ask((files) => files.write({ ...entry, position }, bytes));
    this.put(descriptor, { ...entry, position: position + bytes.length });
  }

  /** `whence` is 0 for the start, 1 for the current position and 2 for the end. */
  seek(descriptor: number, offset: number, whence: number): number {
    const entry = this.find(descriptor);
    if (typeof entry === "string") throw new Refusal(Errno.ESPIPE);
    const position = offset + (whence === 2 ? this.status(descriptor).size : [0, entry.position][whence]);
    if (!Number.isSafeInteger(position) || position < 0) throw new Refusal(Errno.EINVAL);
    this.put(descriptor, { ...entry, position });
    return position;
  }

  status(descriptor: number): FileStatus {
    const entry = this.find(descriptor);
    return typeof entry === "string" ? CONSOLE_STATUS : this.ask((files) => files.status(entry));
  }

  isConsole(descriptor: number): boolean {
    return typeof this.find(descriptor) === "string";
  }

  /** Goes to the host's files, unless this is a replay. */
  ask<T>(request: (files: HostFiles) => T): T {
    const answer = this.emulator.journal.ask(() => {
      try {
        return this.files ? request(this.files) : new Refusal(Errno.EACCES);
      } catch (error) {
        if (error instanceof Refusal) return error;
        throw error;
      }
    });
    if (answer instanceof Refusal) throw answer;
    return answer;
  }

  save(): DescriptorsState {
    return { open: this.entries };
  }

  restore({ open }: DescriptorsState): void {
    this.entries = open.map((entry, descriptor) => {
      if (CONSOLE.includes(entry)) return entry;
      const { path, flags, position } = (entry ?? {}) as OpenFile;
      const isSound = typeof path === "string" && Number.isSafeInteger(position) && position >= 0;
      return isSound ? { descriptor, path, flags: flags | 0, position } : null;
    });
  }

  reset(): void {
    this.entries = CONSOLE;
  }

  private find(descriptor: number): NonNullable<Entry> {
    const entry = this.entries[descriptor];
    if (!entry) throw new Refusal(Errno.EBADF);
    return entry;
  }

  private put(descriptor: number, entry: Entry): void {
    this.entries = this.entries.toSpliced(descriptor, 1, entry);
  }
}
