/** The look-up table with which the `crc` kernel computes a reflected polynomial. */
export function crcTable(polynomial: number): Uint16Array {
  return Uint16Array.from({ length: 256 }, (_, byte) => {
    let sum = byte;
    for (let bit = 0; bit < 8; bit++) {
      sum = sum & 1 ? (sum >> 1) ^ polynomial : sum >> 1;
    }
    return sum;
  });
}
