// Each example message of "Object-Based Messaging", revision 0.85, in the order of the document.

import { describe, expect, test } from "vitest";
import { SimulatedDevice } from "../../hosts/sim/onewire/device.ts";
import { SimulatedMemory } from "../../hosts/sim/onewire/memory.ts";
import { Data, Group, parseMessage } from "../../src/bridge/index.ts";
import { func, integer, node, octets, string } from "../../src/index.ts";
import { crc16 } from "../../src/onewire/codec/crc.ts";
import { sealRecord } from "../../src/onewire/codec/tmex.ts";
import { toHex } from "../support/hex.ts";
import { ack, COLLECTOR, enveloped, oneLine, peerOf, startBridge, validate } from "./bench.ts";

const access = "readWrite";
const KEY = "02.1CB801000000";
const KEY_BYTES = "02 1C B8 01 00 00 00 A2";

function accessPanel() {
  const tree = {
    employee: integer({ access, min: 0 }),
    door: node({
      number: integer({ access, min: 0 }),
      codes: octets({ access, maxBytes: 4 }),
      name: string({ access }),
    }),
    key: octets({ access, maxBytes: 8 }),
    person: string({ access }),
    time: integer({ access, min: 0 }),
    event: func(),
  };
  const descriptors = {
    employee: Data.employeeId,
    "door/number": Data.doorNumber,
    "door/codes": Data.doorCodes,
    "door/name": Data.doorName,
    key: Data.serialNumberPerson,
    person: Data.namePerson,
    time: Data.timeDate,
    event: Group.accessEvent,
  };
  const events = [];
  const start = ({ employee, door, key, person, time, event }) =>
    event.onInvoke(() => {
      const parameters = [employee, door.number, door.codes, door.name, key, person, time];
      const values = parameters.map((each) => each.get());
      events.push(values.map((value) => (value instanceof Uint8Array ? toHex(value) : value)));
    });
  const groups = { "Door Information": Group.doorInformation };
  return { events, ...startBridge({ descriptors, groups }, { tree, start }) };
}

const withKeyOnChannel3 = () =>
  startBridge({}, { buses: [[], [], [], [new SimulatedDevice(KEY)]] });

test("§1: data objects are copied to their variables, in any order", () => {
  const { ask, device } = accessPanel();
  ask("{D: Time/Date} 2:49AM 1/1/70 {D: Employee ID (4)} 1734 {D: Door Number (2)} 56");
  const values = [device.employee, device.door.number, device.time].map((each) => each.get());
  expect(values).toEqual([1734, 56, 2 * 3600 + 49 * 60]);
});

test("§2: two groups in one message are two events", () => {
  const { ask, events } = accessPanel();
  ask(`
    {G: Access Event} [ {D: Employee ID} 1734 {D: Door Number} 56 {D: Time/Date} 2:49AM 1/1/70 ]
    {G: Access Event} [ {D: Employee ID} 5676 {D: Door Number} 56 {D: Time/Date} 2:51AM 1/1/70 ]`);
  expect(events.map((event) => [event[0], event[1], event[6] / 60])).toEqual([
    [1734, 56, 169],
    [5676, 56, 171],
  ]);
});

test("§6: the MIB entry 0134H holds eight bytes that can be read and written", () => {
  const { ask } = startBridge();
  expect(ask(`{D: 0x0134 (8)} ${KEY_BYTES} {D: 0x0134 (0)}`)).toEqual([
    `{D: Serial Number (8)} ${KEY_BYTES}`,
  ]);
});

test("§7.0: the three data objects are stored, and read back as they are written", () => {
  const { ask } = accessPanel();
  const objects = [
    "{D: Door Number (4)} 1234",
    "{D: Door Codes (4)} 03 B5 F7 66",
    '{D: Door Name (14)} "South Entrance"',
  ];
  ask(objects.join("\n"));
  expect(ask("{D: Door Number (0)} {D: Door Codes (0)} {D: Door Name (0)}")).toEqual([
    objects.join(" "),
  ]);
});

describe("§6.2: a search on channel 3 is answered with its results", () => {
  const found = [`{D: Line Status (1)} 0 {D: Serial Number (8)} ${KEY_BYTES} {D: Depth (1)} 0`];

  test("with Reply at the end", () => {
    const message = `
      1.      {G: Send Message} [
      2.          {G: One Wire Search} [
      3.              {D: Depth (1)} 65
      4.              {D: Channel (1)} 3
      5.              {D: Line Control (1)} 01001101
      6.          ]
      7.      {D: Line Status (0)}
      8.      {D: Serial Number (0)}
      9.      {D: Depth (0)}
      10.     {G: Reply} [
      11.     ]
      12. ]`;
    expect(withKeyOnChannel3().ask(message)).toEqual(found);
  });

  test("with Reply around it", () => {
    const message = `
      {G: Send Message} [
          {G: Reply} [
              {G: One Wire Search} [
                  {D: Depth (1)} 65
                  {D: Channel (1)} 3
                  {D: Line Control (1)} 01001101
              ]
          {D: Line Status (0)}
          {D: Serial Number (0)}
          {D: Depth (0)}
          ]
      ]`;
    expect(withKeyOnChannel3().ask(message)).toEqual(found);
  });
});

describe("§7.1", () => {
  test("Validate is acknowledged each time, and the rest of a repeat is rejected", () => {
    const { ask, device } = accessPanel();
    const prefix = "{G: Validate} [ {D: Transmit Sequence Number (1)} 7 ]";
    expect(ask(`${prefix} {D: Door Number} 1`)).toEqual([ack(7)]);
    expect(ask(`${prefix} {D: Door Number} 2`)).toEqual([ack(7)]);
    expect(device.door.number.get()).toBe(1);
  });

  test("Start Message gives a reliable reply, whose retries an Acknowledgment stops", () => {
    const { ask, clock, heard } = withKeyOnChannel3();
    ask("{G: First} [ {D: Channel} 3 ]");
    const [reply] = ask(`${validate(9)}
      {G: Start Message} [
      ]
      {D: Serial Number (0)}
      {D: Depth (0)}`);
    const [, nn] = /Transmit Sequence Number \(1\)\} (\d+)/.exec(reply)!;
    const described = `
      {G: Ack}[
          {D: Received Sequence Number (1)} 9
      ]
      {G: Validate} [
          {D: Transmit Sequence Number (1)} ${nn}
      ]
      {D: Serial Number (8)} ${KEY_BYTES}
      {D: Depth (1)} 0`;
    expect(reply).toBe(oneLine(parseMessage(described)));
    clock.advance(250);
    expect(heard()).toEqual([reply]);
    expect(ask(`{G: Acknowledgment} [ {D: Received Sequence Number (1)} ${nn} ]`, 9000)).toEqual(
      [],
    );
  });

  test("the Access Event has 75 bytes, and its function sees them all", () => {
    const { ask, events } = accessPanel();
    const message = `
      {G: Access Event} [
          {G: Door Information} [
              {D: Door Number (4)} 1234
              {D: Door Codes (4)} 03 B5 F7 66
              {D: Door Name (14)} "South Entrance"
          ]
          {D: Serial Number, Person (8)} 04 12 B5 6E 00 00 00 C6
          {D: Name, Person (10)} "Joe Schmoe"
          {D: Door Number (4)} 1234
          {D: Time/Date (4)} 12:34PM 1/2/97
      ]`;
    expect(parseMessage(message)).toHaveLength(75);
    ask(message);
    const time = Date.UTC(1997, 0, 2, 12, 34) / 1000;
    expect(events).toEqual([
      [0, 1234, "03b5f766", "South Entrance", "0412b56e000000c6", "Joe Schmoe", time],
    ]);
  });
});

function withErrorControl(group: Uint8Array, sum = crc16(0, group, 0, group.length)) {
  return Uint8Array.of(...parseMessage(`{G: Error Control} [ {D: CRC16 (2)} ${sum} ]`), ...group);
}

test("§10: Error Control aborts parsing unless it holds the CRC of the next group", () => {
  const { sendBytes, datagrams, device, counters } = accessPanel();
  const group = enveloped(parseMessage("{D: Door Number} 5 {D: Door Number}"));
  sendBytes(withErrorControl(group, 1234));
  expect([device.door.number.get(), counters().crcErrors, datagrams]).toEqual([0, 1, []]);
  sendBytes(withErrorControl(group));
  expect(datagrams).toEqual([withErrorControl(enveloped(parseMessage("{D: Door Number (4)} 5")))]);
});

describe("§11.1", () => {
  const arrival = (serial) => `
    {G: Arrival}[
      {D: Serial Number (8)} ${serial}
      {D: Channel (1)} 3
    ]`;

  test("the scanner generates an Arrival", () => {
    const bench = startBridge({}, { buses: [[], [], [], []] });
    bench.ask("{G: Watch} []");
    bench.buses[3].plug(new SimulatedDevice(KEY));
    bench.clock.advance(1000);
    expect(bench.heard()).toEqual([oneLine(parseMessage(arrival(KEY)))]);
  });

  test("an Arrival with no valid contents behind it is discarded", () => {
    const { ask } = startBridge({ buttonFile: "MSG.0" }, { buses: [[], [], [], []] });
    expect(ask(arrival("01:02:03:04:05:06:07:08"), 1000)).toEqual([]);
    expect(ask("{D: Serial Number} {D: Channel}")).toEqual([
      "{D: Serial Number (8)} 01 02 03 04 05 06 07 08 {D: Channel (1)} 3",
    ]);
  });

  test("an Arrival reads the iButton, and parses what starts with Error Control", () => {
    const button = new SimulatedMemory("06.000000000001");
    const options = { buttonFile: "MSG.0", reports: { to: COLLECTOR, arrivals: false } };
    const bench = startBridge(options, { buses: [[], [], [], [button]] });
    const collector = peerOf(bench, COLLECTOR, 19970);
    bench.clock.advance(1000);
    const store = (contents) => {
      button.memory.set(contents, 1);
      sealRecord(button.memory, 0, contents.length, 0, 0);
      bench.ask(arrival("06.000000000001"), 100);
      return collector.datagrams.splice(0).map((bytes) => oneLine(bytes));
    };
    const group = enveloped(parseMessage("{D: Device Name}"));
    expect(store(group)).toEqual([]);
    expect(store(withErrorControl(group))).toEqual([expect.stringContaining('Name (3)} "box"')]);
  });
});

test("§12: a datagram that does not start with the parse-able group is not parsed", () => {
  const { sendBytes, device, counters } = accessPanel();
  sendBytes(parseMessage("{D: Door Number} 5"));
  expect([device.door.number.get(), counters().malformedMessages]).toEqual([0, 1]);
});
