import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { SimulatedBus, simulatedBuses, SimulatedDevice } from "../../hosts/sim/index.ts";
import { SimulatedMemory, VirtualClock, VirtualNetwork } from "../../hosts/sim/index.ts";
import { bridge, BridgeClient, formatMessage, parseMessage } from "../../src/bridge/index.ts";
import { boolean, defineDevice, func, startDevice } from "../../src/index.ts";
import { crc16, onewire } from "../../src/onewire/index.ts";
import { ScriptedThermometer } from "../onewire/scripted-thermometer.ts";
import { BlockAdapter } from "../onewire/slow-adapter.ts";
import { fromHex, toHex } from "../support/hex.ts";
import { enveloped, oneLine, peerOf, startBridge, UNLOCK } from "./bench.ts";

const ON_AIR = "59a0 01 01";
const KEY = "02.1CB801000000";

function studio(options = {}, setup = {}) {
  const calls = [];
  const bench = startBridge(
    { descriptors: { onAir: 0xa059, fire: 0x01fd }, ...options },
    {
      tree: { onAir: boolean({ access: "readWrite" }), fire: func({}) },
      start: (device) => device.fire.onInvoke(() => void calls.push("fire")),
      ...setup,
    },
  );
  return { ...bench, calls, onAir: () => bench.device.onAir.get() };
}

function withErrorControl(group) {
  const sum = crc16(0, group, 0, group.length);
  return Uint8Array.of(0x80, 0x01, 0x02, 0x13, 0x02, sum & 0xff, sum >> 8, 0xff, ...group);
}

/** A TMEX record, whose CRC starts from the number of its page. */
function record(data, pointer, page) {
  const body = Uint8Array.of(data.length + 1, ...data, pointer);
  const sum = crc16(page, body, 0, body.length);
  return Uint8Array.of(...body, sum & 0xff, sum >> 8);
}

function buttonWith(id, contents) {
  const button = Object.assign(new SimulatedMemory(id), { memory: new Uint8Array(8192) });
  for (let page = 0; 28 * page < contents.length; page++) {
    const next = 28 * (page + 1) < contents.length ? page + 1 : 0;
    button.memory.set(record(contents.subarray(28 * page, 28 * (page + 1)), next, page), 32 * page);
  }
  return button;
}

describe("a message on an iButton", () => {
  /** Sets `onAir` with its last object, after unknown ones that fill it to the size. */
  function messageOf(size) {
    const filler = [];
    for (let left = size - 15; left > 0;) {
      const length = left > 255 ? 200 : left - 3;
      filler.push(0x01, 0xee, length, ...Array(length).fill(7));
      left -= 3 + length;
    }
    return withErrorControl(enveloped([...filler, ...fromHex(ON_AIR)]));
  }

  function touch(id, contents, options = {}) {
    const bench = studio(
      { buttonFile: "MSG.0", ...options },
      { buses: [[buttonWith(id, contents)]] },
    );
    bench.clock.advance(3000);
    return bench;
  }

  test.each([314, 1472])("of %d bytes on a DS1996 is obeyed", (size) => {
    expect(messageOf(size)).toHaveLength(size);
    expect(touch("0C.000000000001", messageOf(size)).onAir()).toBe(true);
  });

  test("past buttonBytes is counted as dropped, and within it may fill a DS1996", () => {
    const tooLong = touch("0C.000000000001", messageOf(1473));
    expect([tooLong.onAir(), tooLong.counters().droppedMessages]).toEqual([false, 1]);
    expect(touch("0C.000000000001", messageOf(7168), { buttonBytes: 7168 }).onAir()).toBe(true);
  });

  test("of family 04, as in the document's example, is obeyed", () => {
    expect(touch("04.12B56E000000", messageOf(15)).onAir()).toBe(true);
  });

  test("is obeyed with unprogrammed bytes after it", () => {
    const padded = Uint8Array.of(...messageOf(15), 0xff, 0xff, 0xff);
    expect(touch("06.000000000001", padded).onAir()).toBe(true);
  });

  test("changes nothing with bytes outside its CRC", () => {
    const appended = Uint8Array.of(...withErrorControl(enveloped([])), ...fromHex(ON_AIR));
    expect(touch("06.000000000001", appended).onAir()).toBe(false);
  });
});

describe("§10: after Error Control", () => {
  test.each([ON_AIR, `c2cf ${ON_AIR} ff`, "fd01 ff"])("%s outside the CRC does nothing", (rest) => {
    const { sendBytes, onAir, calls, counters } = studio();
    sendBytes(fromHex(`80 01 02 13 02 4B B3 FF C2 CF FF ${rest}`));
    expect([onAir(), calls]).toEqual([false, []]);
    expect(counters()).toMatchObject({ crcErrors: 0, refusedObjects: 1 });
  });

  test("a further group runs if it has an Error Control of its own", () => {
    const { sendBytes, onAir } = studio();
    const groups = [[], fromHex(ON_AIR)].map((objects) => withErrorControl(enveloped(objects)));
    sendBytes(Uint8Array.of(...groups[0], ...groups[1]));
    expect(onAir()).toBe(true);
  });

  test("data objects before the next group are covered too", () => {
    const { sendBytes, onAir } = studio();
    sendBytes(enveloped(withErrorControl(fromHex(`${ON_AIR} c2cf ff`))));
    expect(onAir()).toBe(true);
  });

  test("a zero byte that cuts the covered group short fails the check", () => {
    const { sendBytes, onAir, counters } = studio();
    sendBytes(withErrorControl(fromHex(`c2cf ${ON_AIR} 00`)));
    expect([onAir(), counters().crcErrors]).toEqual([false, 1]);
  });
});

describe("§4", () => {
  test.each([
    ["unprogrammed bytes after the last group", `c2cf ${ON_AIR} ff ff ff ff`],
    ["those and then a zero byte", `c2cf ${ON_AIR} ff ff 00 12`],
    ["a zero byte in the parse-able group", `c2cf ${ON_AIR} 00 59a0 01 00 ff`],
    ["a zero byte in a function's group", `c2cf ${ON_AIR} fd01 00 ff ff`],
    ["a zero byte in an unknown group", `c2cf ${ON_AIR} fe77 fe77 00 ff ff 59a0 01 00 ff`],
    ["a zero byte in a group that runs first", `c2cf ${ON_AIR} 8003 021101 05 00`],
  ])("%s end a message, and what came before counts", (_name, hex) => {
    const { sendBytes, onAir, calls, counters, ask } = studio();
    sendBytes(fromHex(hex));
    expect([onAir(), calls, counters().malformedMessages]).toEqual([true, [], 0]);
    expect(ask("{D: 0xA059}")).toHaveLength(1);
  });

  test("no mix of groups, zeros and end markers keeps the next message from its answer", () => {
    const { sendBytes, ask, heard } = studio();
    const pieces = [
      "00",
      "ff",
      "ff",
      "c2cf",
      "8001",
      "8002",
      "8007",
      "8020",
      "8021",
      "fe77",
      ON_AIR,
    ];
    fc.assert(
      fc.property(
        fc.constantFrom("c2cf", "8001 0213024bb3 ff c2cf"),
        fc.array(fc.constantFrom(...pieces)),
        (start, rest) => {
          const message = fromHex([start, ...rest].join(""));
          sendBytes(message);
          new BridgeClient({ clock: new VirtualClock(), send() {} }).receive(message);
          heard();
          expect(ask("{D: Depth}")).toEqual(["{D: Depth (1)} 65"]);
        },
      ),
      { numRuns: 500 },
    );
  });

  test("an end marker too many in the middle still discards the message", () => {
    const { sendBytes, onAir, counters } = studio();
    sendBytes(fromHex(`c2cf ${ON_AIR} ff ff ${ON_AIR}`));
    expect([onAir(), counters().malformedMessages]).toEqual([false, 1]);
  });

  test.each(["c2cf 620201 41 ff ff ff", "c2cf 620201 41 00 99"])("%s reaches a client", (hex) => {
    const heard = [];
    const onMessage = (objects) => heard.push(toHex(objects));
    new BridgeClient({ clock: new VirtualClock(), send() {}, onMessage }).receive(fromHex(hex));
    expect(heard).toEqual(["62020141"]);
    expect(formatMessage(fromHex(hex))).toBe("{G: Parse-able} [\n    {D: Depth (1)} 65\n]");
  });
});

test("§6.3: a protected group without a function is skipped until the password is given", () => {
  const { ask, onAir } = studio({ protectedGroups: { Vault: 0x02fd } });
  const write = "{G: 0x02FD} [ {D: 0xA059} true ]";
  ask(write);
  expect([onAir(), ask("{G: Dictionary} []").join().includes("Vault")]).toEqual([false, false]);
  ask(UNLOCK + write);
  expect(onAir()).toBe(true);
});

test("§4.3: a peer's Definition defines nothing, as the conformance table says", () => {
  const { ask, onAir } = studio();
  ask(`${UNLOCK} {G: Definition} [ {D: Descriptor} FD 05 {D: Name} "New" ]`);
  ask("{G: 0x05FD} [ {D: 0xA059} true ]");
  expect(onAir()).toBe(false);
  const page = readFileSync(new URL("../../docs/bridge.md", import.meta.url), "utf8");
  expect(page).toMatch(/^\| 4\.3 \| Groups that are defined at run time \| No\b/m);
});

describe("reports to the serial line", () => {
  test("are repeated in records until they are acknowledged", () => {
    const line = { incoming: [], sent: [], wake() {} };
    const stream = {
      read(target, start) {
        target.set(line.incoming, start);
        return line.incoming.splice(0).length;
      },
      write: (bytes, start, end) => (line.sent.push(bytes.slice(start, end)), end - start),
      watch: (wake) => (line.wake = wake),
    };
    const options = { serial: { mode: "messages" }, reports: { to: "serial" } };
    const setup = { serial: { open: () => stream }, buses: [[new SimulatedDevice(KEY)]] };
    let clock;
    expect(() => ({ clock } = startBridge(options, setup))).not.toThrow();
    clock.advance(1000);
    const tries = line.sent.splice(0).map((bytes) => oneLine(bytes.subarray(1, -3)));
    const arrival = expect.stringContaining("{G: Arrival} [ {D: Serial Number (8)} 02 1C B8 01");
    expect(tries).toEqual([arrival, arrival]);

    const [, sequence] = /Sequence Number \(1\)\} (\d+)/.exec(tries[0])!;
    const ack = parseMessage(`{G: Ack} [ {D: Received Sequence Number} ${sequence} ]`);
    line.incoming.push(...record(enveloped(ack), 0, 0));
    line.wake();
    clock.advance(5000);
    expect(line.sent).toEqual([]);
  });

  test("need a line that carries messages", () => {
    const options = { serial: { mode: "tunnel" }, reports: { to: "serial" } };
    expect(() => startBridge(options)).toThrow('needs serial.mode "messages"');
  });
});

describe("the bus objects", () => {
  test("take one write for a block or a known device, behind a slow adapter", () => {
    const clock = new VirtualClock();
    const network = new VirtualNetwork(clock);
    const devices = [new SimulatedDevice(KEY), new SimulatedMemory("06.000000000001")];
    const adapter = new BlockAdapter(clock, new SimulatedBus(clock, devices, 0));
    const services = [onewire({ scanInterval: 600_000, arriveAfter: 1 }), bridge()];
    const host = { clock, udp: network.station("10.0.0.1"), onewire: simulatedBuses([adapter]) };
    startDevice(defineDevice({ name: "box", tree: {}, services }), { ...host, warn() {} });
    clock.advance(5000);
    adapter.exchanges = 0;
    const reply = peerOf({ network, clock }, "10.0.0.2").ask(
      `{G: First} [] {G: Next} [] {D: Serial Number} {G: Access} []
       {G: Block} [ {D: Block Data} F0 00 00 ${"FF ".repeat(125)} ] {D: Block Data}`,
      10_000,
    );
    expect(reply).toEqual([expect.stringMatching(/ 06 00 00 00 00 00 01 .*\} F0( 00){127}$/)]);
    expect(adapter.exchanges).toBe(2 + 2 + 2 + 1);
  });

  test("never copy a clone's marker to its EEPROM, whenever they are used", () => {
    const clone = new ScriptedThermometer("28.010203040506", "9001 5505 7f a5 a5 66", "9001");
    const { ask } = startBridge({}, { buses: [[clone]] });
    for (let round = 0; round < 100; round++) {
      ask("{G: Reset} [] {G: Block} [ {D: Block Data} CC 48 ]", 70);
      expect(toHex(clone.atPowerOn, 2, 5)).toBe("55057f");
    }
    expect(clone.writes).toBeGreaterThan(0);
  });

  test("refuse to copy a marker that a short circuit has left, until it is taken back", () => {
    const clone = new ScriptedThermometer("28.010203040506", "9001 5505 7f a5 a5 66", "9001");
    const { ask, clock, buses } = startBridge({}, { buses: [[clone]] });
    const copies = [
      "{G: Block} [ {D: Block Data} CC 48 ]",
      "{G: Byte} [ {D: Byte Data} CC ] {G: Byte} [ {D: Byte Data} 48 ]",
    ];
    const statuses = () =>
      copies.flatMap((copy) => ask(`{G: Reset} [] ${copy} {D: Line Status}`, 900));
    clock.advance(1500);
    buses[0].shortAfter = 0;
    clock.advance(700);
    buses[0].shortAfter = Infinity;
    expect(clone.scratchpad[2]).toBe(0x56);
    expect(
      ask(
        `{G: Reset} [] ${copies[0]} {D: Line Status} {G: Reset} [] ${copies[1]} {D: Line Status}`,
      ),
    ).toEqual(["{D: Line Status (1)} 3 {D: Line Status (1)} 3"]);
    clock.advance(4000);
    expect(statuses()).toEqual(Array(2).fill("{D: Line Status (1)} 0"));
    expect(toHex(clone.atPowerOn, 2, 5)).toBe("55057f");
  });
});

describe("a serial number in the notation", () => {
  test.each([
    "28-0114580048aa",
    "0x8d0114580048aa28",
    "8D0114580048AA28",
    "0x28, 0xAA, 0x48, 0x00, 0x58, 0x14, 0x01, 0x8D",
  ])("may be written %s", (text) => {
    let bytes;
    expect(() => (bytes = parseMessage(`{D: Serial Number} ${text}`))).not.toThrow();
    expect(toHex(bytes)).toBe("340108" + "28aa48005814018d");
  });

  test("is refused with the cause if it is Tasmota's", () => {
    expect(() => parseMessage("{D: Serial Number} 0114580048AA")).toThrow("no family code");
  });
});
