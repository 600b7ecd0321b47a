/** RAM and ROM of one machine together. The host commits only the pages that the guest touches. */
export const MAX_MEMORY_BYTES = 1024 * 1024 * 1024;
