import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { SimulatedDevice } from "../../hosts/sim/onewire/device.ts";
import { SimulatedMemory } from "../../hosts/sim/onewire/memory.ts";
import { SimulatedThermometer } from "../../hosts/sim/onewire/thermometer.ts";
import { formatRom, isRom, parseRom } from "../../src/onewire/codec/rom.ts";
import { Master } from "../../src/onewire/engine/master.ts";
import { RomSearch } from "../../src/onewire/engine/search.ts";
import { BusStatus } from "../../src/onewire/engine/status.ts";
import { fromHex, toHex } from "../support/hex.ts";
import { masterBench } from "./bench.ts";

const devices = (ids) => ids.map((id) => new SimulatedDevice(id));
// Bytes from a small set give ids with long common prefixes, where a search forks deep.
const romByte = fc.oneof(fc.constantFrom(0, 1, 0x80, 0xff), fc.nat(255));
const romId = fc
  .tuple(
    romByte.map((family) => family || 1),
    fc.array(romByte, { minLength: 6, maxLength: 6 }),
  )
  .map(([family, serial]) => formatRom(Uint8Array.of(family, ...serial)));

describe("ROM ids", () => {
  test("the CRC is that of the example in Maxim's application note 27", () => {
    expect(toHex(parseRom("02.1CB801000000"))).toBe("021cb801000000a2");
  });

  test("eight zeros pass the CRC but are no id", () => {
    expect(isRom(new Uint8Array(8), 0)).toBe(false);
  });

  test.each(["28.0102", "28010203040506", "00.000000000000", "28.01020304050G"])(
    "%s is refused with an example",
    (text) => expect(() => parseRom(text)).toThrow("28.010203040506"),
  );
});

describe("search", () => {
  test("finds every one of up to 64 random ids, once", () => {
    const sets = fc.uniqueArray(romId, { maxLength: 64, size: "max" });
    const full = fc.sample(fc.uniqueArray(romId, { minLength: 64, maxLength: 64 }), 1);
    fc.assert(
      fc.property(sets, (ids) => {
        expect(masterBench(devices(ids)).findAll()).toEqual([...ids].sort());
      }),
      { numRuns: 60, examples: [full] },
    );
  });

  test("by family finds that family and no other", () => {
    fc.assert(
      fc.property(fc.uniqueArray(romId, { maxLength: 16 }), romId, (ids, other) => {
        const family = other.slice(0, 2);
        const found = masterBench(devices(ids)).findAll(
          new RomSearch().first(parseInt(family, 16)),
        );
        expect(found).toEqual(ids.filter((id) => id.startsWith(family)).sort());
      }),
    );
  });

  test("for alarms finds the thermometers outside their limits", () => {
    const { master, perform, findAll } = masterBench([
      new SimulatedThermometer("28.000000000001", 72),
      new SimulatedThermometer("28.000000000002", 90),
      new SimulatedDevice("01.000000000003"),
    ]);
    expect(findAll(new RomSearch().first(0, true))).toEqual([]);
    perform(() => master.broadcast(Uint8Array.of(0x44), 1));
    expect(findAll(new RomSearch().first(0, true))).toEqual(["28.000000000002"]);
  });

  test("for one id tells whether that device is there", () => {
    const { master, perform } = masterBench(devices(["01.000000000001", "01.000000000003"]));
    const verify = (id) => perform(() => master.search(new RomSearch().only(parseRom(id), 0)));
    expect(verify("01.000000000003")).toBe(BusStatus.ok);
    expect(verify("01.000000000002")).toBe(BusStatus.absent);
  });

  test("passes over an id with a bad CRC", () => {
    const all = devices(["01.000000000001", "01.000000000002", "01.000000000003"]);
    all[1].rom[7] ^= 1;
    expect(masterBench(all).findAll()).toEqual(["01.000000000001", "01.000000000003"]);
  });

  test.each(["shortAfter", "unplugAfter"])("invents no id with %s at any slot", (fault) => {
    for (let serial = 0; serial < 24; serial++) {
      const id = formatRom(Uint8Array.of(0x28, serial, 0x5a, 0xc3, 0x0f, 0x99, 0x71));
      for (let slot = 0; slot < 200; slot++) {
        const [device] = devices([id]);
        const { bus, findAll } = masterBench([device]);
        (fault === "shortAfter" ? bus : device)[fault] = slot;
        expect([id]).toEqual(expect.arrayContaining(findAll()));
      }
    }
  });
});

describe("operations", () => {
  test("a reset tells presence, nobody and a short circuit apart", () => {
    const [button] = devices(["01.000000000001"]);
    const { bus, master, perform } = masterBench([]);
    expect(perform(() => master.reset())).toBe(BusStatus.absent);
    bus.plug(button);
    expect(perform(() => master.reset())).toBe(BusStatus.ok);
    bus.shortAfter = 0;
    expect(perform(() => master.reset())).toBe(BusStatus.shorted);
  });

  test("bit, byte and block read a ROM id", () => {
    const { master, perform } = masterBench(devices(["02.1CB801000000"]));
    const rest = fromHex("00 ffffffffffffff 00");
    const bits = [];
    const readBit = () => (bits.push(master.data), master.bit(1));
    perform(
      () => master.reset(),
      () => master.byte(0x33),
      ...Array(8).fill(readBit),
      () => master.block(rest, 1, 8),
    );
    expect(bits).toEqual([0x33, 0, 1, 0, 0, 0, 0, 0]);
    expect(toHex(rest)).toBe("001cb801000000a200");
  });

  test("overdrive reaches only the devices that have it, until the job ends", () => {
    const slow = new SimulatedDevice("01.000000000001");
    const { master, perform, findAll } = masterBench([
      slow,
      new SimulatedMemory("0C.000000000002"),
    ]);
    const walk = new RomSearch();
    perform(
      () => master.enterOverdrive(),
      () => master.search(walk),
    );
    expect([formatRom(walk.rom), walk.depth]).toEqual(["0C.000000000002", 0]);
    expect(findAll()).toHaveLength(2);
  });

  test("the programming pulse reaches the adapter", () => {
    const { bus, master, perform } = masterBench([]);
    expect(perform(() => master.programPulse())).toBe(BusStatus.ok);
    expect(bus.pulses).toBe(1);
  });

  test("an adapter that lacks a feature says so, and nothing goes on the wire", () => {
    const { bus, master, perform } = masterBench(devices(["01.000000000001"]), 0);
    expect(perform(() => master.enterOverdrive())).toBe(BusStatus.unsupported);
    expect(perform(() => master.programPulse())).toBe(BusStatus.unsupported);
    expect(perform(() => master.byte(0x44, true))).toBe(BusStatus.unsupported);
    expect(bus.slots + bus.resets + bus.pulses).toBe(0);
  });

  test("one turn spends at most 32 slots' time on the wire, a reset counting 14", () => {
    const { bus } = masterBench(devices(["01.000000000001", "28.000000000002"]));
    const master = new Master(bus, () => undefined);
    const search = () => master.search(new RomSearch());
    master.add({ due: 0, begin: search, resume: search });
    for (let turn = 0; turn < 100; turn++) {
      bus.slots = bus.resets = 0;
      expect(master.run(0)).toBe(0);
      expect(bus.slots + 14 * bus.resets).toBeGreaterThan(0);
      expect(bus.slots + 14 * bus.resets).toBeLessThanOrEqual(32);
    }
  });
});
