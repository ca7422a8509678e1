import { describe, expect, test } from "vitest";
import { SimulatedThermometer } from "../../hosts/sim/onewire/thermometer.ts";
import { crc8 } from "../../src/onewire/codec/crc.ts";
import { decodeTemperature } from "../../src/onewire/codec/temperature.ts";
import { fromHex } from "../support/hex.ts";
import { networkBench } from "./bench.ts";

const ID = "28.010203040506";

function decode(family, hex) {
  const bytes = fromHex(`${hex} 00`);
  bytes[8] = crc8(bytes, 0, 8);
  return decodeTemperature(family, bytes, 0);
}

describe("a scratchpad", () => {
  test.each([
    ["d007", 125],
    ["9101", 25.0625],
    ["0800", 0.5],
    ["0000", 0],
    ["f8ff", -0.5],
    ["5eff", -10.125],
    ["90fc", -55],
  ])("of a DS18B20 with %s is %d °C, as in its data sheet", (raw, celsius) => {
    expect(decode(0x28, `${raw} 4b46 7f ff 01 10`)).toBe(celsius);
  });

  test("of a DS18B20 at 9 bits has its undefined bits ignored", () => {
    expect(decode(0x28, "9701 4b46 1f ff 01 10")).toBe(25);
  });

  test("of a DS18S20 is refined by its counters", () => {
    expect(decode(0x10, "3200 4b46 ffff 0c 10")).toBe(25);
    expect(decode(0x10, "ceff 4b46 ffff 0e 10")).toBe(-25.125);
  });

  test("at power-on is null, while a measured 85 °C is a reading", () => {
    expect(decodeTemperature(0x28, fromHex("50 05 4b 46 7f ff 0c 10 1c"), 0)).toBeNull();
    expect(decode(0x10, "aa00 4b46 ffff 0c 10")).toBeNull();
    expect(decode(0x28, "5005 4b46 7f ff 10 10")).toBe(85);
  });

  test("of zeros, or of a failed conversion, is null", () => {
    expect(decodeTemperature(0x28, new Uint8Array(9), 0)).toBeNull();
    expect(decode(0x28, "ff07 4b46 7f ff 01 10")).toBeNull();
  });

  test("that is cut off at any bit is right or null, even where its CRC fits", () => {
    let luckyCrcs = 0;
    const wrong = [];
    for (const [family, step] of [
      [0x28, 1],
      [0x10, 8],
    ]) {
      for (let raw = -880 / step; raw <= 2000 / step; raw++) {
        const whole = Uint8Array.of(raw, raw >> 8, 0x4b, 0x46, 0x7f, 0xff, 1 + (raw & 7), 0x10, 0);
        whole[8] = crc8(whole, 0, 8);
        const right = decodeTemperature(family, whole, 0);
        for (let cut = 0; cut < 2 * 64; cut++) {
          const kept = (index) => (1 << Math.max(0, Math.min(8, (cut >> 1) - 8 * index))) - 1;
          const read = whole.map((byte, index) =>
            cut & 1 ? byte | ~kept(index) : byte & kept(index),
          );
          if (crc8(read, 0, 9) === 0) luckyCrcs++;
          if (![right, null].includes(decodeTemperature(family, read, 0))) wrong.push([raw, cut]);
        }
      }
    }
    expect(luckyCrcs).toBeGreaterThan(1000);
    expect(wrong).toEqual([]);
  });
});

describe("thermometers on a bus", () => {
  test("are read, of both kinds", () => {
    const { clock, temperatures } = networkBench([
      [new SimulatedThermometer(ID, -10.125), new SimulatedThermometer("10.000000000001", 21.6875)],
    ]);
    clock.advance(2000);
    expect(Object.fromEntries(temperatures)).toEqual({ [ID]: -10.125, "10.000000000001": 21.6875 });
  });

  test.each([
    ["a strong pull-up", undefined],
    ["the idle line of an adapter without one", 0],
  ])("on parasite power convert on %s, with the bus kept quiet", (_name, features) => {
    const sensor = Object.assign(new SimulatedThermometer(ID, 30), { parasitic: true });
    const { clock, temperatures } = networkBench([[sensor]], { scanInterval: 50 }, features);
    clock.advance(3000);
    expect(temperatures).toEqual([
      [ID, 30],
      [ID, 30],
    ]);
  });

  test("with their own power leave the bus to the scanner as they convert", () => {
    const { clock, network } = networkBench([[new SimulatedThermometer(ID, 30)]], {
      scanInterval: 50,
    });
    clock.advance(2000);
    expect(network.channels[0].scanner.scans).toBe(41);
  });

  test.each([
    ["a short circuit", (bus) => (bus.shortAfter = 0)],
    ["all zeros", (bus) => (bus.allZeros = true)],
    ["a bad CRC", (_bus, sensor) => (sensor.badCrc = true)],
    ["the power-on value", (_bus, sensor) => (sensor.brownsOut = true)],
  ])("give null for %s, and recover", (_name, strike) => {
    const sensor = new SimulatedThermometer(ID, 20);
    const { clock, bus, temperatures } = networkBench([[sensor]]);
    clock.advance(2400);
    strike(bus, sensor);
    clock.advance(4000);
    expect(temperatures.slice(0, 2)).toEqual([
      [ID, 20],
      [ID, null],
    ]);
    expect(temperatures.slice(1).filter(([, celsius]) => celsius !== null)).toEqual([]);
    Object.assign(bus, { shortAfter: Infinity, allZeros: false });
    Object.assign(sensor, { badCrc: false, brownsOut: false, celsius: 21 });
    clock.advance(4000);
    expect(temperatures.at(-1)).toEqual([ID, 21]);
  });

  test.each(["unplugAfter", "shortAfter", "glitchAfter"])(
    "never give a wrong or old value with %s at any slot of a round",
    (fault) => {
      const seen = new Set();
      for (let slot = 0; slot < 220; slot++) {
        const sensor = new SimulatedThermometer(ID, 20);
        const options = { scanInterval: 60_000, arriveAfter: 1 };
        const { clock, bus, temperatures } = networkBench([[sensor]], options);
        clock.advance(1500);
        sensor.celsius = -10.125;
        (fault === "unplugAfter" ? sensor : bus)[fault] = slot;
        clock.advance(2000);
        expect(temperatures).toHaveLength(2);
        seen.add(temperatures[1][1]);
      }
      expect(seen).toEqual(new Set([null, -10.125]));
    },
  );
});
