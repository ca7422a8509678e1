// What the kernels in both languages, and their callers, agree on. C has these from a header that
// `npm run generate` writes.

/** In `winners`, a slot that no source drives. */
export const NO_WINNER = 0xff;

/** A winner's index has to fit in a byte, and every packet is compared with every source. */
export const MAX_MERGED = 64;

/** The `weight` at which `blend` gives `to`. */
export const FULL_WEIGHT = 256;
