const POLYNOMIAL = 0xedb88320;

const TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let sum = byte;
  for (let bit = 0; bit < 8; bit++) sum = sum & 1 ? (sum >>> 1) ^ POLYNOMIAL : sum >>> 1;
  return sum;
});

/** The CRC-32 of Ethernet and zlib, over `bytes[start, end)`. */
export function crc32(bytes: Uint8Array, start: number, end: number): number {
  let sum = -1;
  for (let index = start; index < end; index++) {
    sum = (sum >>> 8) ^ TABLE[(sum ^ bytes[index]) & 0xff];
  }
  return ~sum >>> 0;
}
