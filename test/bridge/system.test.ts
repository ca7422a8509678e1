import { describe, expect, test } from "vitest";
import { MemoryStore } from "../../hosts/sim/store.ts";
import { bridgeOf, Level } from "../../src/bridge/index.ts";
import { crc16 } from "../../src/onewire/index.ts";
import { fromHex, toHex } from "../support/hex.ts";
import { ack, refused, startBridge, UNLOCK, validate } from "./bench.ts";

const brokenStore = () => ({
  read: () => undefined,
  write() {
    throw new Error("flash is full");
  },
});

test("the statistics page counts, and only the password clears it", () => {
  const { ask, sendBytes, clock } = startBridge();
  sendBytes(Uint8Array.of(1));
  clock.advance(3000);
  const [page] = ask("{G: Clear Statistics} [] {G: Read Statistics} []");
  expect(page).toContain("{G: Statistics} [ {D: Up Time (4)} 3 {D: Messages Received (4)} 2");
  expect(page).toContain("{D: Malformed Messages (4)} 1");
  expect(ask(UNLOCK + "{G: Clear Statistics} [] {D: Malformed Messages}")).toEqual([
    "{D: Malformed Messages (4)} 0",
  ]);
});

describe("the administrative page", () => {
  const CHANGE = '{D: Location} "Rack 4" {D: Report Address} 10.0.0.9 {D: New Password} "new"';
  const READ = "{D: Location} {D: Report Address}";
  const NEW = '{G: Password} [ {D: Password} "new" ]';

  test("shows every setting but the password, and a clock that runs from when it was set", () => {
    const { ask } = startBridge({ location: "Studio 2", reports: { to: "10.0.0.9:5000" } });
    ask(UNLOCK + "{D: Clock} 1997-07-31T00:00:00Z", 61_000);
    expect(ask(UNLOCK + "{G: Read Administration} []")).toEqual([
      '{G: Administration} [ {D: Device Name (3)} "box" {D: Clock (4)} 1997-07-31T00:01:01Z ' +
        '{D: Location (8)} "Studio 2" {D: Report Address (4)} 10.0.0.9 {D: Report Port (2)} 5000 ' +
        "{D: Retry Limit (1)} 7 {D: Retry Interval (2)} 250 ]",
    ]);
  });

  test("outlasts a restart once it is saved, until the definition changes", () => {
    const store = new MemoryStore();
    startBridge({}, { store }).ask(UNLOCK + CHANGE);
    expect(startBridge({}, { store }).ask(NEW + READ)).toEqual([]);
    startBridge({}, { store }).ask(`${UNLOCK} {G: Save Administration} [ ${CHANGE} ]`);
    expect(startBridge({}, { store }).ask(NEW + READ)).toEqual([
      '{D: Location (6)} "Rack 4" {D: Report Address (4)} 10.0.0.9',
    ]);
    expect(startBridge({ password: "other" }, { store }).ask(NEW + READ)).toEqual([]);
  });

  test.each([
    ['{D: New Password} ""', "0A", "46"],
    ["{D: Retry Interval} 0", "62", "45"],
    ["{G: Save Administration} []", "80", "15"],
  ])("refuses %s when it cannot be done", (message, low, high) => {
    const { ask } = startBridge({}, { store: brokenStore() });
    expect(ask(validate(1) + UNLOCK + message)).toEqual([`${ack(1)} ${refused(low, high)}`]);
  });
});

describe("a timed event", () => {
  const event = (fields) => `{G: Timed Event} [ ${fields} {G: Event Message} [ {D: Depth} ] ]`;
  const DEPTH = "{D: Depth (1)} 65";

  test("runs once after its ticks of 100 ms, and not when it is set", () => {
    const { ask, clock, heard } = startBridge();
    expect(ask(event("{D: Delay} 3"), 299)).toEqual([]);
    clock.advance(1);
    expect([heard(), ask("", 9000)]).toEqual([[DEPTH], []]);
  });

  test("repeats only with the password, and only the password cancels it then", () => {
    const { ask } = startBridge();
    const repeating = event("{D: Event Number} 2 {D: Delay} 1 {D: Interval} 2");
    const cancel = "{G: Timed Event} [ {D: Event Number} 2 ]";
    expect(ask(repeating, 1000)).toHaveLength(0);
    expect(ask(UNLOCK + repeating, 1000)).toHaveLength(5);
    expect(ask(cancel, 1000)).toHaveLength(5);
    expect(ask(UNLOCK + cancel, 1000)).toHaveLength(0);
  });

  test("that has no room is refused, and one of the same number is replaced", () => {
    const { ask } = startBridge({ eventBytes: 40 });
    ask(event("{D: Delay} 1") + event("{D: Delay} 5"));
    expect(ask(validate(1) + event("{D: Event Number} 1"), 499)).toEqual([
      `${ack(1)} ${refused("80", "20")}`,
    ]);
    expect(ask("", 1)).toEqual([DEPTH]);
  });
});

describe("the scheduler", () => {
  test("runs what is due by level, with the bridge's own work between the application's", () => {
    const { device, ask, counters, clock } = startBridge();
    const order = [];
    for (const level of [Level.background, Level.urgent]) {
      bridgeOf(device)
        .task(level, () => order.push([level, counters().messagesSent]))
        .after(100);
    }
    ask("{G: Timed Event} [ {D: Delay} 1 {G: Event Message} [ {D: Depth} ] ]");
    clock.advance(100);
    expect(order).toEqual([
      [Level.urgent, 0],
      [Level.background, 1],
    ]);
  });

  test("outlives a task that throws, and stops with the device", () => {
    const { device, clock, running } = startBridge();
    bridgeOf(device)
      .task(Level.events, () => JSON.parse("{"))
      .every(100);
    clock.advance(300);
    running.close();
    clock.advance(300);
    expect(running.counters().device.applicationFaults).toBe(3);
  });
});

describe("a region", () => {
  const NAME = '{D: Region Name} "keys"';
  const download = (offset, hex) =>
    `{G: Download} [ ${NAME} {D: Region Offset} ${offset} {D: Region Data} ${hex} ]`;
  const verify = (hex) =>
    `{G: Verify} [ ${NAME} {D: Region Length} ${hex.length / 2} ` +
    `{D: Region CRC} ${crc16(0, fromHex(hex), 0, hex.length / 2)} ]`;

  function start(store?) {
    const bench = startBridge({ regions: { keys: 4, other: 9 } }, { store });
    const seen = [];
    bridgeOf(bench.device).onRegion("keys", (contents) => seen.push(toHex(contents)));
    return { ...bench, seen };
  }

  test("changes when its download is verified, is uploaded, and outlasts a restart", () => {
    const { ask, seen, store } = start();
    ask(UNLOCK + download(0, "0102") + download(2, "03"));
    expect(seen).toEqual([""]);
    expect(ask(UNLOCK + verify("010203"))).toEqual([expect.stringContaining("Length (2)} 3")]);
    expect(ask(`${UNLOCK} {G: Upload} [ ${NAME} {D: Region Offset} 1 ]`)).toEqual([
      expect.stringContaining("{D: Region Offset (2)} 1 {D: Region Data (2)} 02 03 ]"),
    ]);
    expect([seen, start(store).seen]).toEqual([["", "010203"], ["010203"]]);
  });

  test.each([
    ["a wrong CRC", UNLOCK + download(0, "0102") + verify("0103")],
    ["a gap", UNLOCK + download(0, "01") + download(2, "03") + verify("010003")],
    ["too much", UNLOCK + download(0, "0102030405") + verify("0102030405")],
    [
      "another region's download",
      UNLOCK + download(0, "01").replace("keys", "other") + verify("01"),
    ],
    ["no password", download(0, "01") + verify("01")],
  ])("is unchanged after %s", (_, message) => {
    const { ask, seen } = start();
    expect([ask(message), seen]).toEqual([[], [""]]);
  });

  test("keeps its contents if the store fails, and starts empty from a damaged record", () => {
    const failing = start(brokenStore());
    failing.ask(UNLOCK + download(0, "01") + verify("01"));
    expect([failing.seen, failing.warnings]).toEqual([
      [""],
      [expect.stringContaining("not saved")],
    ]);
    const store = new MemoryStore();
    store.write("bridge-keys", fromHex("01 0000 01"));
    expect(start(store)).toMatchObject({
      seen: [""],
      warnings: [expect.stringContaining("damaged")],
    });
  });
});
