// Fixed prediction and Rice coding of samples, as in FLAC (RFC 9639 §9.2.5 and §9.2.7). Positions
// in a target are in bits, most significant first, and the target must hold zeros beforehand.

/** The error of the fixed predictor of `order`, 0 to 3, folded onto the unsigned numbers. */
function foldedResidual(samples: Int32Array, index: number, order: number): number {
  let residual = samples[index];
  if (order === 1) residual -= samples[index - 1];
  else if (order === 2) residual -= 2 * samples[index - 1] - samples[index - 2];
  else if (order === 3) {
    residual -= 3 * (samples[index - 1] - samples[index - 2]) + samples[index - 3];
  }
  return (residual << 1) ^ (residual >> 31);
}

/** The sum of the folded residuals of `samples[order, count)`. */
export function residualSum(samples: Int32Array, count: number, order: number): number {
  let sum = 0;
  for (let index = order; index < count; index++) sum += foldedResidual(samples, index, order);
  return sum;
}

/** Writes the low `width` bits of `value`, at most 31, and returns where they end. */
export function packBits(target: Uint8Array, at: number, value: number, width: number): number {
  const end = at + width;
  for (let bit = at; bit < end; bit = (bit | 7) + 1) {
    const left = end - bit;
    const rest = value & ~(-1 << left);
    const room = 8 - (bit & 7);
    target[bit >> 3] |= left > room ? rest >> (left - room) : rest << (room - left);
  }
  return end;
}

/** Writes `samples[0, count)` with `width` bits each, and returns where they end. */
export function packSamples(
  target: Uint8Array,
  at: number,
  samples: Int32Array,
  count: number,
  width: number,
): number {
  let bit = at;
  for (let index = 0; index < count; index++) bit = packBits(target, bit, samples[index], width);
  return bit;
}

/** Writes the residuals of `samples[order, count)` as Rice codes, and returns where they end. */
export function packResiduals(
  target: Uint8Array,
  at: number,
  samples: Int32Array,
  count: number,
  order: number,
  parameter: number,
): number {
  let bit = at;
  for (let index = order; index < count; index++) {
    const folded = foldedResidual(samples, index, order);
    bit = packBits(target, bit + (folded >> parameter), folded | (1 << parameter), parameter + 1);
  }
  return bit;
}
