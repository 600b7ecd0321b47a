// The terms of GDB's File-I/O protocol, in which semihosting speaks, and what a host must supply to serve it.

export enum Errno {
  EPERM = 1,
  ENOENT = 2,
  EINTR = 4,
  EBADF = 9,
  EACCES = 13,
  EFAULT = 14,
  EBUSY = 16,
  EEXIST = 17,
  ENODEV = 19,
  ENOTDIR = 20,
  EISDIR = 21,
  EINVAL = 22,
  ENFILE = 23,
  EMFILE = 24,
  EFBIG = 27,
  ENOSPC = 28,
  ESPIPE = 29,
  EROFS = 30,
  ENAMETOOLONG = 91,
  EUNKNOWN = 9999,
}

export enum OpenFlag {
  ReadOnly = 0,
  WriteOnly = 1,
  ReadWrite = 2,
  Access = 3,
  Append = 0x8,
  Create = 0x200,
  Truncate = 0x400,
  Exclusive = 0x800,
}

/** Thrown to fail a request. It is not an Error, because it is the guest's to handle. */
export class Refusal {
  constructor(readonly errno: Errno) {}
}

export interface OpenFile {
  readonly descriptor: number;
  /** As the guest wrote it. */
  readonly path: string;
  readonly flags: number;
  readonly position: number;
}

export interface FileStatus {
  mode: number;
  size: number;
  /** In seconds since 1970. */
  modified: number;
}

/**
 * Each method throws a `Refusal` when it fails. The guest's open files are in its snapshots, so a method may be given
 * one that the host has closed or never opened, and then opens it by its name.
 */
export interface HostFiles {
  open(file: OpenFile, mode: number): void;
  close(file: OpenFile): void;
  read(file: OpenFile, length: number): Uint8Array;
  write(file: OpenFile, bytes: Uint8Array): void;
  status(file: OpenFile | string): FileStatus;
  rename(from: string, to: string): void;
  unlink(path: string): void;
}
