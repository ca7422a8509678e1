/** XORs `bytes[start, end)` with the four bytes of `key` from `at`, starting at `phase`. */
export function mask(
  bytes: Uint8Array,
  start: number,
  end: number,
  key: Uint8Array,
  at: number,
  phase: number,
): number {
  let next = phase;
  for (let index = start; index < end; index++) {
    bytes[index] ^= key[at + next];
    next = (next + 1) & 3;
  }
  return next;
}
