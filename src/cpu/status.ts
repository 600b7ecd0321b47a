/** The bits of the status register. */
export enum Sr {
  Carry = 0x0001,
  Overflow = 0x0002,
  Zero = 0x0004,
  Negative = 0x0008,
  Extend = 0x0010,
  InterruptMask = 0x0700,
  Master = 0x1000,
  Supervisor = 0x2000,
  Trace = 0x8000,
  /** All that is implemented above the condition codes. */
  SystemByte = 0xb700,
}

/** Such as `-N--C`. */
export function formatFlags(sr: number): string {
  return [..."XNZVC"].map((letter, index) => (sr & (Sr.Extend >> index) ? letter : "-")).join("");
}
