/** Continues a reflected CRC of up to 16 bits over `bytes[start, end)`. See `crcTable`. */
export function crc(
  table: Uint16Array,
  seed: number,
  bytes: Uint8Array,
  start: number,
  end: number,
): number {
  let sum = seed;
  for (let index = start; index < end; index++) {
    sum = (sum >> 8) ^ table[(sum ^ bytes[index]) & 0xff];
  }
  return sum;
}
