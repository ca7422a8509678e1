/** Turns the 16-bit little-endian samples in `bytes[0, end)` into 24-bit ones from `target[at]`. */
export function widen(bytes: Uint8Array, end: number, target: Int32Array, at: number): number {
  let next = at;
  for (let index = 0; index < end; index += 2) {
    target[next++] = ((bytes[index + 1] << 24) | (bytes[index] << 16)) >> 8;
  }
  return next;
}
