const SLICE = 256;

/** Continues a reflected CRC of up to 16 bits over `bytes[start, end)`. See `crcTable`. */
export function crc(
  table: Uint16Array,
  seed: number,
  bytes: Uint8Array,
  start: number,
  end: number,
): number {
  let sum = seed;
  let index = start;
  // Four look-ups that do not wait for each other. The C version gets by on the first slice.
  const isSliced = table.length === 4 * SLICE && start >= 0 && end <= bytes.length;
  for (; isSliced && index + 4 <= end; index += 4) {
    sum =
      table[3 * SLICE + ((sum ^ bytes[index]) & 0xff)] ^
      table[2 * SLICE + (((sum >> 8) ^ bytes[index + 1]) & 0xff)] ^
      table[SLICE + bytes[index + 2]] ^
      table[bytes[index + 3]];
  }
  for (; index < end; index++) sum = (sum >> 8) ^ table[(sum ^ bytes[index]) & 0xff];
  return sum;
}
