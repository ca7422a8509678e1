import { describe, expect, test } from "vitest";
import { SimulatedDevice } from "../../hosts/sim/onewire/device.ts";
import { SimulatedMemory } from "../../hosts/sim/onewire/memory.ts";
import { SimulatedThermometer } from "../../hosts/sim/onewire/thermometer.ts";
import { COLLECTOR, peerOf, startBridge, UNLOCK } from "./bench.ts";

const KEY = "02.1CB801000000";
const PROBE = "28.010203040506";
const STATUS = "{D: Line Status}";
const status = (number) => [`{D: Line Status (1)} ${number}`];
const on = (...devices) => startBridge({}, { buses: [devices] });

/** The family codes that First and then Next find, each in a message of its own. */
function families(ask, settings = "") {
  const found = [];
  for (let group = "First"; found.length < 9; group = "Next") {
    const [reply] = ask(`{G: ${group}} [ ${settings} ] ${STATUS} {D: Serial Number}`, 700);
    if (!reply.startsWith(status(0)[0])) break;
    found.push(/\(8\)\} (..)/.exec(reply)![1]);
  }
  return found.sort();
}

describe("a search", () => {
  const devices = () => [
    new SimulatedDevice(KEY),
    new SimulatedThermometer(PROBE, 90),
    new SimulatedThermometer("10.000000000001", 72),
    new SimulatedMemory("0C.000000000001"),
  ];

  test.each([
    ["", ["02", "0C", "10", "28"]],
    ["{D: Family Code} 10", ["10"]],
    ["{D: Line Control} 00100000", ["28"]],
    ["{D: Line Control} 00000010", ["0C"]],
  ])("with %j finds %j, while the scanner runs between its steps", (settings, expected) => {
    const { ask, clock } = on(...devices());
    clock.advance(3000);
    expect(families(ask, settings)).toEqual(expected);
  });

  test("that finds nothing leaves no stale serial number", () => {
    expect(
      on(new SimulatedDevice(KEY)).ask("{G: First} [] {G: Next} [] {D: Serial Number}"),
    ).toEqual(["{D: Serial Number (8)} 00 00 00 00 00 00 00 00"]);
  });
});

test("Reset tells presence, nobody, a short circuit and a missing channel apart", () => {
  const { ask, buses } = startBridge({}, { buses: [[new SimulatedDevice(KEY)], [], []] });
  buses[2].shortAfter = 0;
  const reset = (channel) => ask(`{G: Reset} [ {D: Channel} ${channel} ] ${STATUS}`);
  expect([0, 1, 2, 3].map(reset)).toEqual([0, 1, 2, 4].map(status));
  expect(ask("{D: Channel Count}")).toEqual(["{D: Channel Count (2)} 3"]);
});

test("Byte, Bit and Block read a ROM id", () => {
  const reply = on(new SimulatedDevice(KEY)).ask(`
    {G: Reset} [] {G: Byte} [ {D: Byte Data} 33 ]
    {G: Block} [ {D: Block Data} FF FF ] {D: Block Data}
    {G: Byte} [ {D: Byte Data} FF ] {D: Byte Data}
    {G: Bit} [ {D: Bit Data} 1 ] {D: Bit Data}
    {G: Bit} [ {D: Bit Data} 1 ] {D: Bit Data}`);
  expect(reply).toEqual([
    "{D: Block Data (2)} 02 1C {D: Byte Data (1)} B8 " +
      "{D: Bit Data (1)} 00000001 {D: Bit Data (1)} 00000000",
  ]);
});

test("Hold Time keeps the strong pull-up on for a conversion, across messages", () => {
  const probe = Object.assign(new SimulatedThermometer(PROBE, -10.125), { parasitic: true });
  const { ask } = on(probe);
  const select = `{G: Access} [ {D: Serial Number} ${PROBE} {D: Line Control} 0 ]`;
  ask(
    `${select} {G: Byte} [ {D: Line Control} 00010000 {D: Byte Data} 44 ] {D: Hold Time} 900`,
    750,
  );
  expect(ask(`${select} {G: Block} [ {D: Block Data} BE FF FF ] {D: Block Data}`)).toEqual([
    "{D: Block Data (3)} BE 5E FF",
  ]);
});

test.each(["{D: Hold Time} 60000", ""])(
  "a peer that keeps using the bus with %j cannot starve the scanner",
  (hold) => {
    const { ask, device } = on(new SimulatedDevice(KEY));
    for (let round = 0; round < 200; round++) ask(`{G: Reset} [] ${hold}`, 100);
    expect(device.sensors.names()).toEqual([`_${KEY}`]);
  },
);

test("the programming pulse needs the password", () => {
  const { ask, buses } = on();
  ask("{G: Program Pulse} []");
  ask(UNLOCK + "{G: Program Pulse} []");
  expect(buses[0].pulses).toBe(1);
});

test.each([
  "{G: Reset} [ {D: Line Control} 00000010 ]",
  "{G: Byte} [ {D: Line Control} 00010000 ]",
  UNLOCK + "{G: Program Pulse} []",
])("an adapter without the feature for %s says so", (message) => {
  const { ask } = startBridge({}, { buses: [[new SimulatedDevice(KEY)]], features: 0 });
  expect(ask(`${message} ${STATUS} {D: Bus Features}`)).toEqual([
    `${status(4)[0]} {D: Bus Features (1)} 00000000`,
  ]);
});

test("Temperature is the last reading of a device, or has no value", () => {
  const probe = new SimulatedThermometer(PROBE, -10.125);
  const { ask, clock } = on(probe);
  const read = () => ask(`{D: Serial Number} ${PROBE} {D: Temperature}`);
  clock.advance(2000);
  expect(read()).toEqual(["{D: Temperature (4)} -101250"]);
  probe.badCrc = true;
  clock.advance(2000);
  expect(read()).toEqual(["{G: No Value} [ {D: Descriptor (2)} 52 0D ]"]);
});

test("a departure follows its arrival to the collector, once that is acknowledged", () => {
  const key = new SimulatedDevice(KEY);
  const bench = startBridge({ reports: { to: COLLECTOR } }, { buses: [[key]] });
  const collector = peerOf(bench, COLLECTOR, 19970);
  bench.clock.advance(1000);
  bench.buses[0].unplug(key);
  bench.clock.advance(3000);
  const tries = [...new Set(collector.heard())];
  expect(tries).toEqual([expect.stringContaining("{G: Arrival}")]);
  const [, sequence] = /Number \(1\)\} (\d+)/.exec(tries[0])!;
  expect(collector.ask(`{G: Ack} [ {D: Received Sequence Number} ${sequence} ]`)).toEqual([
    expect.stringContaining("{G: Departure} [ {D: Serial Number (8)} 02 1C B8 01 00 00 00 A2"),
  ]);
});
