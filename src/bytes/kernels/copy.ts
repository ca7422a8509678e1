/** From this many bytes on, Node's own copy repays the view that it needs. */
const LONG = 64;

/**
 * Copies `source[start, end)` to `target` at `at` and returns its end there. They may overlap.
 * What lies outside either array is left out.
 */
export function copy(
  source: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  at: number,
): number {
  const shift = at - start;
  const first = Math.max(start, 0, -shift);
  const last = Math.min(end, source.length, target.length - shift);
  const count = last - first;
  if (count >= LONG) {
    const whole = count === source.length;
    target.set(whole ? source : source.subarray(first, last), first + shift);
  } else if (target.byteOffset + shift <= source.byteOffset) {
    for (let index = first; index < last; index++) target[index + shift] = source[index];
  } else {
    for (let index = last - 1; index >= first; index--) target[index + shift] = source[index];
  }
  return end > start ? end + shift : at;
}

/** Whether `left[start, end)` equals as many bytes of `right` from `at`, and both are there. */
export function equal(
  left: Uint8Array,
  start: number,
  end: number,
  right: Uint8Array,
  at: number,
): boolean {
  if (start < end && (start < 0 || end > left.length)) return false;
  for (let index = start; index < end; index++) {
    if (left[index] !== right[at++]) return false;
  }
  return true;
}
