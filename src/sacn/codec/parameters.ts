// The numbers that E1.31 fixes, apart from the layout of packets. Times are in milliseconds.

import { whole } from "../../bytes/whole.ts";

/** The UDP port of sACN. */
export const SACN_PORT = 5568;

export const MAX_UNIVERSE = 63999;
export const DISCOVERY_UNIVERSE = 64214;

export const DEFAULT_PRIORITY = 100;
export const MAX_PRIORITY = 200;

export const DATA_LOSS_TIMEOUT = 2500;
export const DISCOVERY_INTERVAL = 10_000;

export function isUniverse(number: number): boolean {
  return number >= 1 && number <= MAX_UNIVERSE;
}

/** §6.7.2: a packet up to 19 behind the last one is late; a larger jump is a restart. */
export function isOutOfSequence(previous: number, next: number): boolean {
  const step = ((next - previous) << 24) >> 24;
  return step <= 0 && step > -20;
}

export function checkUniverse(universe: number): number {
  return whole("universe", universe, 1, MAX_UNIVERSE);
}
