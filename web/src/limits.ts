export const MIB = 1024 * 1024;

/** All the text of one program, in characters. */
export const MAX_SOURCE_CHARACTERS = 4 * MIB;
/** The text files of one program. */
export const MAX_FILES = 64;
/** The part of a link after `#`. Browsers give up at about twice this. */
export const MAX_LINK_CHARACTERS = MIB;
/** What a link unpacks to. */
export const MAX_LINK_BYTES = 8 * MIB;
/** The lines that the console keeps. */
export const CONSOLE_LINES = 5000;
/** The checker's warnings that are listed. */
export const MAX_WARNINGS = 200;
/** The checker turns the JIT off, so by default it watches only this many instructions of a run. */
export const CHECKED_INSTRUCTIONS = 1_000_000;
