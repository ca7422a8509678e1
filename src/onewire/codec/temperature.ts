import { crc8 } from "./crc.ts";
import { Family } from "./rom.ts";

export const ThermometerCommand = Object.freeze({
  convert: 0x44,
  copyScratchpad: 0x48,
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
  reserved: 5,
  countRemain: 6,
  countPerDegree: 7,
  crc: 8,
  size: 9,
});

/** The two alarm limits and the configuration, which Write Scratchpad sets together. */
export const SETTINGS_SIZE = 3;

const POWER_ON_CELSIUS = 85;
/** What clones hold in place of 85 °C until they have converted. */
const CLONE_POWER_ON_CELSIUS = 25;
const COUNTS_PER_DEGREE = 0x10;

export const COLDEST = -55;
export const HOTTEST = 125;
/** Over all types of thermocouple. */
export const COLDEST_THERMOCOUPLE = -270;
export const HOTTEST_THERMOCOUPLE = 1800;

/** In the configuration of family 3B. */
const THERMOCOUPLE = 0x80;
/** In the low byte of a MAX31850: its thermocouple is open or shorted. */
export const THERMOCOUPLE_FAULT = 0x01;

export function isThermometer(family: number): boolean {
  switch (family) {
    case Family.ds18s20:
    case Family.ds1822:
    case Family.ds18b20:
    case Family.ds1825:
    case Family.ds28ea00:
      return true;
    default:
      return false;
  }
}

/** Whether the scratchpad at `bytes[at]` is that of a MAX31850. */
export function isThermocouple(family: number, bytes: Uint8Array, at: number): boolean {
  if (family !== Family.ds1825 || !(bytes[at + Scratchpad.configuration] & THERMOCOUPLE))
    return false;
  // A MAX31826 has that bit too, but reads as a DS1825 does, and has no cold junction.
  return !isAll(0xff, bytes, at + Scratchpad.alarmHigh, at + Scratchpad.configuration);
}

function isAll(value: number, bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] !== value) return false;
  return true;
}

/**
 * A read that a short cuts off ends in zeros, and one that an unplug cuts off in ones, and one in
 * 256 of those has a good CRC. Clones put anything in the reserved bytes, so those prove nothing:
 * the line must have shown both levels after the last byte that the temperature depends on.
 */
export function isIntact(family: number, bytes: Uint8Array, at: number): boolean {
  const end = at + Scratchpad.size;
  if (crc8(bytes, at, end) !== 0) return false;
  if (family === Family.ds18s20) {
    const perDegree = bytes[at + Scratchpad.countPerDegree];
    const crc = bytes[at + Scratchpad.crc];
    return crc === 0 ? perDegree !== 0 : crc !== 0xff || perDegree < 0x80;
  }
  // A configuration has a zero in its top bit, and a MAX31850's cold junction one in its low byte.
  const zeroAt = family === Family.ds1825 ? Scratchpad.alarmHigh : Scratchpad.configuration;
  return !isAll(0xff, bytes, at + zeroAt, end) && !isAll(0, bytes, at + Scratchpad.reserved, end);
}

function celsiusIn(family: number, bytes: Uint8Array, at: number): number {
  const raw = ((bytes[at + Scratchpad.high] << 24) >> 16) | bytes[at + Scratchpad.low];
  if (isThermocouple(family, bytes, at)) return (raw >> 2) / 4;
  if (family !== Family.ds18s20) {
    const undefinedBits = 3 - ((bytes[at + Scratchpad.configuration] >> 5) & 3);
    return ((raw >> undefinedBits) << undefinedBits) / 16;
  }
  const remain = bytes[at + Scratchpad.countRemain];
  const perDegree = bytes[at + Scratchpad.countPerDegree];
  const hasCounters = perDegree > 0 && perDegree < 0x80 && remain <= perDegree;
  return hasCounters ? (raw >> 1) - 0.25 + (perDegree - remain) / perDegree : raw / 2;
}

/** Whether an intact scratchpad could as well be that of a part that has just restarted. */
export function resemblesPowerOn(family: number, bytes: Uint8Array, at: number): boolean {
  const celsius = celsiusIn(family, bytes, at);
  if (family === Family.ds18s20) return celsius === POWER_ON_CELSIUS;
  // A genuine part that has measured a whole degree shows it in its counters.
  const measured =
    bytes[at + Scratchpad.countRemain] === COUNTS_PER_DEGREE &&
    bytes[at + Scratchpad.countPerDegree] === COUNTS_PER_DEGREE;
  if (measured || isThermocouple(family, bytes, at)) return false;
  return celsius === POWER_ON_CELSIUS || celsius === CLONE_POWER_ON_CELSIUS || celsius === 0;
}

/**
 * The degrees Celsius in the scratchpad at `bytes[at]`, or null if it cannot be trusted. `proven`
 * says that the part is known to have converted without a restart.
 */
export function decodeTemperature(
  family: number,
  bytes: Uint8Array,
  at: number,
  proven = false,
): number | null {
  if (!isIntact(family, bytes, at)) return null;
  const celsius = celsiusIn(family, bytes, at);
  if (isThermocouple(family, bytes, at)) {
    // Until it has converted, both of its junctions read zero.
    const unconverted = isAll(0, bytes, at, at + Scratchpad.configuration);
    if (unconverted || bytes[at + Scratchpad.low] & THERMOCOUPLE_FAULT) return null;
    return celsius >= COLDEST_THERMOCOUPLE && celsius <= HOTTEST_THERMOCOUPLE ? celsius : null;
  }
  if (!proven && celsius === POWER_ON_CELSIUS && resemblesPowerOn(family, bytes, at)) return null;
  // The range also refuses 07FF, which marks a conversion that ran out of power.
  return celsius >= COLDEST && celsius <= HOTTEST ? celsius : null;
}
