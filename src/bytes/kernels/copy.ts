/** Copies `source[start, end)` to `target` at `at` and returns its end there. May overlap. */
export function copy(
  source: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  at: number,
): number {
  if (source === target) {
    target.copyWithin(at, start, end);
    return at + end - start;
  }
  for (let index = start; index < end; index++) {
    target[at++] = source[index];
  }
  return at;
}

/** Whether `left[start, end)` equals as many bytes of `right` from `at`. */
export function equal(
  left: Uint8Array,
  start: number,
  end: number,
  right: Uint8Array,
  at: number,
): boolean {
  for (let index = start; index < end; index++) {
    if (left[index] !== right[at++]) return false;
  }
  return true;
}
