// What the kernels in both languages agree on. C has it from a header that
// `npm run generate` writes.

/** Silence decays into subnormal numbers, on which processors are slow. */
export const NEGLIGIBLE = 1e-30;
