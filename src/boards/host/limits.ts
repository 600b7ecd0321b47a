/** Separate stretches of RAM that the sandbox adds for one load. */
export const MAX_SANDBOX_AREAS = 256;
/** Files that a guest has open at once, its console's three descriptors among them. */
export const MAX_OPEN_FILES = 128;
/** A file name that a guest gives. */
export const MAX_PATH_BYTES = 4096;
/** How far into a host file a guest may write. */
export const MAX_GUEST_FILE_BYTES = 2 ** 32;
