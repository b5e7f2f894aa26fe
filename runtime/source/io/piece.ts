/** The most that an unpacker reads at once, or gives as one piece of output. */
export const PIECE = 256 * 1024;
