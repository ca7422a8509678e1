/** Lowers each byte of `bytes[start, end)` that is above `most` to `most`. */
export function clamp(bytes: Uint8Array, start: number, end: number, most: number): void {
  for (let index = start; index < end; index++) {
    if (bytes[index] > most) bytes[index] = most;
  }
}
