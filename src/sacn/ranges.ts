import { MAX_UNIVERSE } from "./codec/parameters.ts";

/** Returns an option or argument if it is a whole number in its range, and throws otherwise. */
export function whole(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(`${name} cannot be ${value}. Give a whole number from ${min} to ${max}.`);
}

export function checkUniverse(universe: number): number {
  return whole("universe", universe, 1, MAX_UNIVERSE);
}
