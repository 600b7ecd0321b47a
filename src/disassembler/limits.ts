/** The stored bytes of an image. */
export const MAX_DISASSEMBLY_BYTES = 64 * 1024 * 1024;
/** Labels made up for places that have no symbol. Further places are shown by their address. */
export const MAX_MADE_UP_LABELS = 1_000_000;
