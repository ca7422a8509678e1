import { crc8 } from "./crc.ts";
import { Family } from "./rom.ts";

export const ThermometerCommand = Object.freeze({
  convert: 0x44,
  writeScratchpad: 0x4e,
  readPowerSupply: 0xb4,
  readScratchpad: 0xbe,
});

/** The bytes of a thermometer's scratchpad. */
export const Scratchpad = Object.freeze({
  low: 0,
  high: 1,
  alarmHigh: 2,
  alarmLow: 3,
  configuration: 4,
  countRemain: 6,
  countPerDegree: 7,
  crc: 8,
  size: 9,
});

const POWER_ON_CELSIUS = 85;
const POWER_ON_COUNT_REMAIN = 0x0c;
export const COLDEST = -55;
export const HOTTEST = 125;

export function isThermometer(family: number): boolean {
  return family === Family.ds18b20 || family === Family.ds18s20;
}

/** The degrees Celsius in the scratchpad at `bytes[at]`, or null if it cannot be trusted. */
export function decodeTemperature(family: number, bytes: Uint8Array, at: number): number | null {
  if (crc8(bytes, at, at + Scratchpad.size) !== 0) return null;
  // A read that a short cuts off ends in zeros, and one that an unplug cuts off in ones. One in
  // 256 of those has a good CRC, but none has a possible value in the last data byte.
  const perDegree = bytes[at + Scratchpad.countPerDegree];
  if (perDegree === 0 || perDegree >= 0x80) return null;

  const raw = ((bytes[at + Scratchpad.high] << 24) >> 16) | bytes[at + Scratchpad.low];
  const remain = bytes[at + Scratchpad.countRemain];
  const undefinedBits = 3 - ((bytes[at + Scratchpad.configuration] >> 5) & 3);
  const celsius =
    family === Family.ds18s20
      ? (raw >> 1) - 0.25 + (perDegree - remain) / perDegree
      : ((raw >> undefinedBits) << undefinedBits) / 16;

  if (celsius === POWER_ON_CELSIUS && remain === POWER_ON_COUNT_REMAIN) return null;
  // The range also refuses 07FF, which marks a conversion that ran out of power.
  return celsius >= COLDEST && celsius <= HOTTEST ? celsius : null;
}
