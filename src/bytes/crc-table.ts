/**
 * The look-up table with which the `crc` kernel computes a reflected polynomial. Slice `n` holds
 * what a byte comes to after `n` more. With four slices, Node takes four bytes at a step.
 */
export function crcTable(polynomial: number, slices: 1 | 4 = 1): Uint16Array {
  return Uint16Array.from({ length: 256 * slices }, (_, index) => {
    let sum = index & 0xff;
    for (let bits = 8 * (1 + (index >> 8)); bits > 0; bits--) {
      sum = sum & 1 ? (sum >> 1) ^ polynomial : sum >> 1;
    }
    return sum;
  });
}
