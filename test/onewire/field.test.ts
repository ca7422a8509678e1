import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { SimulatedBus, simulatedBuses, SimulatedDevice } from "../../hosts/sim/index.ts";
import { SimulatedSwitch, SimulatedThermometer, VirtualClock } from "../../hosts/sim/index.ts";
import { defineDevice, startDevice } from "../../src/index.ts";
import { formatRom, onewire, parseRom } from "../../src/onewire/index.ts";
import { cli } from "../support/cli.ts";
import { scratchFolder } from "../support/folder.ts";
import { fromHex, toHex } from "../support/hex.ts";
import { ScriptedThermometer } from "./scripted-thermometer.ts";
import { BlockAdapter, SlowAdapter } from "./slow-adapter.ts";

const ID = "28.010203040506";
const WAKES_AT_25 = "9001 5505 7f a5 a5 66";
const WAKES_AT_85 = "5005 4b46 7f ff 0c 10";

function start(devices, options = {}, Adapter?) {
  const clock = new VirtualClock();
  const bus = new SimulatedBus(clock, devices, 0);
  const adapter = Adapter ? new Adapter(clock, bus) : bus;
  const warnings = [];
  const definition = defineDevice({ name: "box", tree: {}, services: [onewire(options)] });
  const host = { clock, warn: (text) => warnings.push(text), onewire: simulatedBuses([adapter]) };
  const { sensors } = startDevice(definition, host).tree;
  const reading = (id = ID) => sensors.get(`_${id}`)?.temperature.get();
  const present = () => sensors.places.filter((it) => it.present.get()).map((it) => it.id.get());
  return { clock, bus, adapter, sensors, warnings, reading, present };
}

/** Every value that a thermometer's reading has in ten seconds. */
function readings(device) {
  const { clock, sensors } = start([device]);
  const seen = [];
  sensors.places[0].temperature.onChange((celsius) => seen.push(celsius));
  clock.advance(10_000);
  expect(sensors.places[0].kind.get()).toBe("thermometer");
  return seen;
}

describe("a clone", () => {
  test.each([
    ["ones in its reserved bytes", "5005 ffff 7f ff ff ff"],
    ["zeros in its reserved bytes", "5005 4b46 7f 00 00 00"],
    ["zeros in its configuration", "5005 4b00 60 ff 03 10"],
  ])("with %s reads", (_name, atPowerOn) => {
    expect(readings(new ScriptedThermometer(ID, atPowerOn, "5801"))).toEqual([21.5]);
  });

  test("with ones in its reserved bytes reads every value, also where the CRC is FF", () => {
    const clone = new ScriptedThermometer(ID, "5005 ffff 7f ff ff ff", "0001");
    const { clock, reading } = start([clone], { scanInterval: 60_000, arriveAfter: 1 });
    for (let low = 0; low < 256; low++) {
      clone.measures = toHex(Uint8Array.of(low, 1));
      clock.advance(4000);
      expect(reading()).toBe(16 + low / 16);
    }
  });

  test("of the DS18S20 that has no counters reads in half degrees", () => {
    const clone = new ScriptedThermometer("10.000000000001", "aa00 4b46 ffff ff ff", "2b00");
    expect(readings(clone)).toEqual([21.5]);
  });

  const WAKING = [
    [25, ID, WAKES_AT_25],
    [85, ID, WAKES_AT_85],
    [85, ID, "5005 5500 7f ff ff 10"],
    [0, ID, "0000 5500 7f ff 0c 10"],
    [85, "10.000000000001", "aa00 4b46 ffff 0c 10"],
  ] as const;

  test.each(WAKING)("that restarts in place of converting never reads %d °C", (_, id, bytes) => {
    const clone = Object.assign(new ScriptedThermometer(id, bytes, "5801"), { restarts: true });
    expect(readings(clone)).toEqual([]);
  });

  test.each(WAKING)("that wakes at %d °C reads that when it is true", (celsius, id, bytes) => {
    expect(readings(new ScriptedThermometer(id, bytes, bytes.slice(0, 4)))).toEqual([celsius]);
  });

  test("that ignores writes still reads a true 25 °C", () => {
    const clone = new ScriptedThermometer(ID, "5005 ffff 7f ff ff ff", "9001");
    expect(readings(Object.assign(clone, { takesWrites: false }))).toEqual([25]);
  });

  test("reads null while it restarts, beside one that does not, and recovers", () => {
    const ids = [ID, "28.010203040507"];
    const clones = ids.map((id) => new ScriptedThermometer(id, WAKES_AT_25, "9001"));
    const { clock, reading } = start(clones);
    const seen = [false, true, false].map((restarts) => {
      clones[0].restarts = restarts;
      clock.advance(5000);
      return ids.map((id) => reading(id));
    });
    expect(seen).toEqual([
      [25, 25],
      [null, 25],
      [25, 25],
    ]);
  });

  test.each(["shortAfter", "glitchAfter"])("gets its settings back with %s anywhere", (fault) => {
    let marked = 0;
    for (let slot = 0; slot < 1100; slot += 7) {
      const clone = new ScriptedThermometer(ID, WAKES_AT_25, "9001");
      clone.scratchpad.set([0x1e, 0x0a, 0x5f], 2);
      const { clock, bus, reading } = start([clone], { scanInterval: 60_000, arriveAfter: 1 });
      clock.advance(1900);
      bus[fault] = slot;
      clock.advance(2000);
      if (clone.scratchpad[2] !== 0x1e) marked++;
      bus[fault] = Infinity;
      clone.measures = "5801";
      clock.advance(4000);
      expect([
        slot,
        toHex(clone.scratchpad, 2, 3),
        toHex(clone.atPowerOn, 2, 5),
        reading(),
      ]).toEqual([slot, "1e", "55057f", 21.5]);
      expect([slot, toHex(clone.scratchpad, 3, 5)]).toEqual([slot, "0a5f"]);
    }
    expect(marked > 0).toBe(fault === "shortAfter");
  });

  test("is not written to while its readings are beyond doubt", () => {
    const clone = new ScriptedThermometer(ID, WAKES_AT_25, "5801");
    expect([readings(clone), clone.writes]).toEqual([[21.5], 0]);
  });
});

test("a genuine DS18B20 that neither converts nor restarts never reads 85 °C", () => {
  expect(readings(new ScriptedThermometer("28.139BBB0B0000", WAKES_AT_85, "5005"))).toEqual([]);
});

test("thermometers on parasite power that cannot all convert at once are read in turn", () => {
  /** The line's resistor feeds one conversion. All that start in the same slot as another fail. */
  const starts = [];
  class Starved extends ScriptedThermometer {
    answer(command, index, byte) {
      if (command === 0xb4) return 0;
      const answer = super.answer(command, index, byte);
      if (command !== 0x44) return answer;
      starts.push({ slot: bench.bus.slots, device: this });
      const together = starts.filter(({ slot }) => slot === bench.bus.slots);
      if (together.length > 1)
        together.forEach(({ device }) => device.scratchpad.set(device.failure));
      return answer;
    }
  }
  const ids = ["28.000000000001", "28.000000000002", "28.000000000003"];
  const devices = ids.map((id, index) =>
    Object.assign(new Starved(id, WAKES_AT_85, "5801"), {
      failure: fromHex(index === 0 ? "ff07" : WAKES_AT_85),
    }),
  );
  const bench = start(devices);
  bench.clock.advance(6000);
  expect(ids.map((id) => bench.reading(id))).toEqual([21.5, 21.5, 21.5]);
});

describe("other families", () => {
  test.each([
    ["a DS1822", "22", WAKES_AT_85, "5eff", [-10.125]],
    ["a DS28EA00", "42", WAKES_AT_85, "9101", [25.0625]],
    ["a DS1825", "3B", "5005 4b46 73 ff 0c 10", "9101", [25.0625]],
    ["a MAX31826", "3B", "5005 ffff f0 ff ff ff", "9101", [25.0625]],
    ["a MAX31826 that has not converted", "3B", "5005 ffff f0 ff ff ff", "5005", []],
    ["a MAX31850", "3B", "0000 7017 f0 ff ff ff", "8001", [24]],
    ["a MAX31850 in a kiln", "3B", "0000 7017 ff ff ff ff", "0064", [1600]],
    ["a MAX31850 in the cold", "3B", "0000 7017 f0 ff ff ff", "60f0", [-250]],
    ["a MAX31850 with an open thermocouple", "3B", "0000 7117 f0 ff ff ff", "8101", []],
    ["a MAX31850 that has not converted", "3B", "0000 0000 f0 ff ff ff", "0000", []],
  ])("%s is a thermometer, and reads as its data sheet says", (_, family, bytes, raw, expected) => {
    const device = new ScriptedThermometer(`${family}.000000000001`, bytes, raw);
    device.takesWrites = device.atPowerOn[4] < 0x80;
    expect(readings(device)).toEqual(expected);
  });

  test("a DS2413 clone of family 85 is a switch", () => {
    const relay = Object.assign(new SimulatedSwitch("85.000000000001"), { groundedB: true });
    const { clock, sensors } = start([relay], { aliases: { fan: "85.000000000001" } });
    const { kind, outputA, levelB } = sensors.get("fan");
    outputA.set(true);
    clock.advance(2000);
    expect([kind.get(), relay.outputA, levelB.get()]).toEqual(["switch", true, false]);
  });
});

describe("behind 16 ms of latency", () => {
  const idOf = (index) => formatRom(Uint8Array.of(0x28, 37 * index + 5, index, 0x5a, 0xc3, 0, 0));
  const sensorsOf = (count, measures = "5801") =>
    Array.from(
      { length: count },
      (_, at) => new ScriptedThermometer(idOf(at), WAKES_AT_25, measures),
    );

  /** When the last of eight sensors was first read, and the longest wait for a later reading. */
  function pace(Adapter, options = {}) {
    const devices = sensorsOf(8);
    const { clock, sensors } = start(devices, options, Adapter);
    const times = sensors.places.slice(0, 8).map(({ temperature }) => {
      const list = [];
      temperature.onChange(() => list.push(clock.now()));
      return list;
    });
    for (let step = 0; step < 600; step++) {
      for (const each of devices) each.measures = toHex(Uint8Array.of(each.conversions, 2));
      clock.advance(100);
    }
    const gaps = times.flatMap((list) => list.slice(1).map((time, index) => time - list[index]));
    return { first: Math.max(...times.map((list) => list[0])), gap: Math.max(...gaps) };
  }

  test("eight sensors are read at their interval of two seconds", () => {
    const { first, gap } = pace(BlockAdapter);
    expect(gap).toBeLessThan(2500);
    expect(first).toBeLessThan(11_000);
  });

  test("eight sensors that have aliases are first read within three seconds", () => {
    const aliases = Object.fromEntries(Array.from({ length: 8 }, (_, at) => [`t${at}`, idOf(at)]));
    expect(pace(BlockAdapter, { aliases }).first).toBeLessThan(3000);
  });

  test("an adapter that takes no blocks reads eight sensors every five seconds", () => {
    expect(pace(SlowAdapter).gap).toBeLessThanOrEqual(5000);
  });

  test("a device that is known is confirmed by a reset and one write", () => {
    const keys = [1, 2, 3, 4, 5].map((serial) => new SimulatedDevice(`01.00000000000${serial}`));
    const { clock, adapter } = start(keys, { scanInterval: 20_000 }, BlockAdapter);
    clock.advance(15_000);
    adapter.exchanges = 0;
    clock.advance(20_000);
    expect(adapter.exchanges).toBe(2 * keys.length);
  });

  test("what is known hides no newcomer and keeps no leaver", () => {
    const byte = fc.constantFrom(0, 1, 0x80, 0xff);
    const id = fc
      .tuple(fc.constantFrom(1, 2, 0x81), byte, byte)
      .map(([family, low, high]) => formatRom(Uint8Array.of(family, low, 0, 0, 0, 0, high)));
    const crowds = fc.array(fc.uniqueArray(id, { maxLength: 6 }), { minLength: 2, maxLength: 4 });
    fc.assert(
      fc.property(crowds, fc.constantFrom(BlockAdapter, SlowAdapter), (lists, Adapter) => {
        const options = { maxDevices: 16, arriveAfter: 1, departAfter: 1, scanInterval: 30_000 };
        const { clock, bus, present } = start([], options, Adapter);
        for (const list of lists) {
          const devices = list.map((each) => new SimulatedDevice(each));
          devices.forEach((device) => bus.plug(device));
          clock.advance(75_000);
          expect(present().sort()).toEqual([...list].sort());
          devices.forEach((device) => bus.unplug(device));
        }
      }),
      { numRuns: 30 },
    );
  });
});

test("ten sensors with default options give one warning that names maxDevices", () => {
  const ids = Array.from({ length: 10 }, (_, serial) => `28.00000000000${serial}`);
  const { clock, warnings } = start(ids.map((id) => new SimulatedThermometer(id, 20)));
  clock.advance(5000);
  expect(warnings).toEqual([expect.stringContaining("maxDevices")]);
});

describe("an id as another tool prints it", () => {
  // The tools' own spellings of one sensor, whose bytes on the wire are 28 AA 48 00 58 14 01 8D.
  test.each([
    ["owfs", "28.AA4800581401"],
    ["owfs with the CRC", "28.AA4800581401.8D"],
    ["Linux", "28-0114580048aa"],
    ["ESPHome", "0x8d0114580048aa28"],
    ["digitemp", "28AA48005814018D"],
    ["a sketch's array", "{ 0x28, 0xAA, 0x48, 0x00, 0x58, 0x14, 0x01, 0x8D }"],
    ["a sketch's output", "28 AA 48 0 58 14 1 8D"],
    ["a sketch's number", "0x28AA48005814018D"],
    ["ESPEasy", "28-aa-48-0-58-14-1-8d"],
    ["a label", "8D 0114580048AA 28"],
    ["colons, with space around", " 28:AA:48:00:58:14:01:8D\r\n"],
  ])("%s is read", (_tool, text) => {
    let rom;
    expect(() => (rom = parseRom(text))).not.toThrow();
    expect(toHex(rom)).toBe("28aa48005814018d");
  });

  test.each([
    ["0114580048AA", "no family code. If Tasmota printed it for a DS18B20, write 28.AA4800581401"],
    ["0x8d0114580048ab28", "its CRC fits in neither order"],
    ["28AA4800581401", "its order is unclear"],
    ["28-0114580048a", "its form is unknown"],
    [40, "its form is unknown"],
  ])("%s is refused with the cause", (text, cause) => {
    expect(() => onewire({ aliases: { inlet: text as string } })).toThrow(cause);
  });

  test("is never read as another id, even where its CRC fits both ways", () => {
    let twoWays = 0;
    for (let serial = 0; serial < 1024; serial++) {
      const rom = parseRom(formatRom(Uint8Array.of(0x28, serial, serial >> 8, 3, 4, 0, 0)));
      const backwards = rom.slice().reverse();
      for (const text of [toHex(rom), toHex(backwards), toHex(backwards).replace(/../g, "$& ")]) {
        let outcome;
        try {
          outcome = formatRom(parseRom(text));
        } catch (error) {
          outcome = error.message.includes("reads both ways") ? formatRom(rom) : error.message;
        }
        expect(outcome).toBe(formatRom(rom));
      }
      if (rom[7] !== 0 && toHex(parseRom(formatRom(backwards))) === toHex(backwards)) twoWays++;
    }
    expect(twoWays).toBeGreaterThan(0);
  });

  test("from Linux names the sensor, and with a dot in place of its dash gives a warning", () => {
    const outcomes = ["28-060504030201", "28.060504030201"].map((inlet) => {
      const bench = start([new SimulatedThermometer(ID, 20)], { aliases: { inlet } });
      bench.clock.advance(3000);
      return [bench.sensors.get("inlet").temperature.get(), bench.warnings];
    });
    expect(outcomes).toEqual([
      [20, []],
      [null, [expect.stringContaining("serial bytes reversed")]],
    ]);
  });
});

describe("firmware for a board", () => {
  const { folder, write } = scratchFolder();

  async function build(channels) {
    const file = { version: 1, name: "box", tree: {}, services: { onewire: { channels } } };
    const out = join(folder, `with-${channels.length}`);
    const { status, stderr } = await cli([
      "build",
      write("box.json", JSON.stringify(file)),
      "--out",
      out,
    ]);
    expect(status).toBe(0);
    const main = readFileSync(join(out, "main.js"), "utf8");
    return {
      real: main.includes("XsOneWireBuses"),
      simulated: main.includes("SimulatedBus"),
      stderr,
    };
  }

  test("keeps a pin real beside a channel that has none", async () => {
    const stderr = expect.stringContaining("names no pin, so it has no bus");
    expect(await build([{ pin: 4 }, {}])).toEqual({ real: true, simulated: false, stderr });
  });

  test("has the sample bus only if no channel has a pin, and says so", async () => {
    const stderr = expect.stringContaining("simulated");
    expect(await build([{}])).toEqual({ real: false, simulated: true, stderr });
  });
});
