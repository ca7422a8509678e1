export function isWholeIn(value: number, least: number, most: number): boolean {
  return Number.isInteger(value) && value >= least && value <= most;
}

/** Returns an option or argument if it is a whole number in its range, and throws otherwise. */
export function whole(name: string, value: number, least: number, most = Infinity): number {
  if (isWholeIn(value, least, most)) return value;
  const range = most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`;
  throw new RangeError(`${name} is ${value}. Give a whole number ${range}.`);
}
