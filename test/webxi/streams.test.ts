import { describe, expect, test } from "vitest";
import { enumeration, integer, matrix, node, octets, pool, Quality } from "../../src/index.ts";
import { real, sequence, setOnline, string, TriggerKind } from "../../src/index.ts";
import { fromHex, toHex } from "../support/hex.ts";
import { bench, BOX } from "./bench.ts";

const access = "readWrite";
const TREE = {
  State: enumeration(["Activated", "Running", "Paused"]),
  overload: integer(),
  gain: real({ access }),
  meter: real({ stream: true }),
  level: sequence({ id: 6, type: "Int16", scale: 0.01, unit: "dB", period: 1 }),
  event: sequence({ id: 7, type: "Int32" }),
  audio: sequence({ id: 157, format: "Flac", maxBytes: 8, descriptors: { StreamType: 2 } }),
  out: sequence({ id: 9, type: "Int16", direction: "ToDevice", maxBytes: 4 }),
};
const ALL = ["SequenceData", "DataQuality", "State", "Status", "Trigger", "Node", "Sync"];
const OPTIONS = { statuses: { digitalOverload: "overload" } };
const kinds = (events) => events.map((event) => event.status ?? event.type);

function bytesFrom(link) {
  const bytes = new Uint8Array(200);
  return bytes.subarray(0, link.read(bytes, 0, 200));
}

describe("managing streams", () => {
  test("ids are the lowest free, and one more than the limit is 503", () => {
    const { send, stream, clock } = bench(TREE, { limits: { streams: 2 } });
    const [first] = [stream({}), stream({})];
    expect(send("POST", "/WebXi/Streams", { ConnectionType: "Socket" }).status).toBe(503);
    first.link.close();
    clock.advance();
    expect(stream({}).uri).toBe("/WebXi/Streams/1");
  });

  test("a stream takes one client, and DELETE closes its connection", () => {
    const { http, get, send, stream } = bench(TREE);
    const { uri, link } = stream({});
    expect([get(`${uri}/State`), (http.upgrade(uri) as any).status]).toEqual(["Open", 503]);
    send("DELETE", uri);
    expect([link.closed, (http.upgrade(uri) as any).status]).toEqual([true, 404]);
  });

  test("one that nobody connects to is removed after ten seconds, with its port", () => {
    const { http, get, send, clock } = bench(TREE);
    send("POST", "/WebXi/Streams", { ConnectionType: "Socket" });
    clock.advance(9_999);
    const port = get("/WebXi/Streams/1/Port");
    clock.advance(1);
    expect([get("/WebXi/Streams"), http.connect(port)]).toEqual([{}, undefined]);
  });

  test.each([
    [{ ConnectionType: "Pigeon" }, 400],
    [{ Sequences: [99] }, 400],
    [{ Sequences: 6 }, 400],
    [{ Sequences: [6, 9] }, 400],
    [{ MessageTypes: ["Gossip"] }, 400],
    [{ Sequences: [6, 157] }, 409],
  ])("%j is refused with %i", (request, status) => {
    const { get, send } = bench(TREE);
    expect(send("POST", "/WebXi/Streams", { ConnectionType: "Socket", ...request }).status).toBe(
      status,
    );
    expect(get("/WebXi/Streams")).toEqual({});
  });

  test("Sequences and MessageTypes can be changed while it runs, and the rest cannot", () => {
    const { device, put, stream } = bench(TREE);
    const { uri, take } = stream({ Sequences: [7] });
    expect(device.level.wanted).toBe(false);
    put(uri, { Sequences: [6], MessageTypes: ["State", "SequenceData"] });
    device.event.send(1);
    device.level.send(94);
    expect(take()).toMatchObject([{ state: "Activated" }, { values: [[94]] }]);
    expect([device.level.wanted, put(`${uri}/Name`, "x").status]).toEqual([true, 405]);
  });
});

describe("from the device", () => {
  test("blocks have the bytes of §9.5.2 and §9.5.3", () => {
    const { device, stream } = bench(TREE);
    const content = (request, send) => {
      const { link } = stream(request);
      send();
      return toHex(bytesFrom(link).subarray(20));
    };
    const same = (hex) => toHex(fromHex(hex));
    expect(content({ Sequences: [6] }, () => device.level.send(94))).toBe(
      same("0c000000 0100 00 00 0600 02000000 b824"),
    );
    expect(content({ Sequences: [157] }, () => device.audio.sendBytes(fromHex("fff8"), 0, 2))).toBe(
      same("0e000000 0100 02 00 0100 9d00 02000000 fff8"),
    );
    const aux = { Sequences: [7], MessageTypes: ["AuxSequenceData"] };
    expect(content(aux, () => device.event.send(5))).toBe(
      same("10000000 0100 0000 0700 0100 00000000 05000000"),
    );
  });

  test("§9.3: state and status come first, and quality and triggers before their data", () => {
    const { device, stream } = bench(TREE, OPTIONS);
    const { take } = stream({
      Sequences: [6],
      MessageTypes: ALL.filter((type) => type !== "Node"),
    });
    device.level.send(50);
    expect(kinds(take())).toEqual(["state", "digitalOverload", "quality", "values"]);

    device.overload.set(3);
    device.level.setQuality(Quality.clipped);
    device.level.trigger(TriggerKind.level);
    device.level.send(140);
    device.level.send(141);
    const events = take();
    expect(kinds(events)).toEqual(["digitalOverload", "trigger", "quality", "values", "values"]);
    expect(events).toMatchObject([
      { value1: 3 },
      { id: 6, kind: 1 },
      { qualityId: 6, flags: 2 },
      {},
      {},
    ]);
    expect(events[2].ticks).toBe(events[3].ticks);
  });

  test("§9.3: a sequence's time never decreases, nor lies before StartTime", () => {
    const { device, get, stream } = bench(TREE);
    const { take } = stream({ Sequences: [6] });
    for (const time of [-5000, 2000, 1000]) device.level.send(1, time);
    const start = get("/WebXi/Device/StartTime");
    expect(take().map(({ ticks }) => ticks - start)).toEqual([0n, 2n << 32n, 2n << 32n]);
  });

  test.each([
    ["document", "03000000 626f78 0600 0000"],
    ["meter", "03000000 626f78 06000000 506175736564"],
  ])("a State in the form of the %s reads as Pause", (dialect, content) => {
    const { device, stream } = bench(TREE, { dialect });
    device.State.set("Paused");
    const raw = stream({ MessageTypes: ["State"] });
    expect(toHex(bytesFrom(raw.link).subarray(24))).toBe(toHex(fromHex(content)));
    expect(stream({ MessageTypes: ["State"] }).take()).toMatchObject([{ state: "Pause" }]);
  });

  test("a streamed parameter is sampled as a sequence, and sends no Node messages", () => {
    const { device, get, stream } = bench(TREE);
    const id = get(`${BOX}/meter?Metadata`).Metadata.Sequence;
    const { take } = stream({ Sequences: [id], MessageTypes: ["SequenceData", "Node"] });
    device.meter.set(-20.5);
    expect(take(1000)).toMatchObject(Array(20).fill({ values: [[-20.5]] }));
  });

  test("a client that falls behind gets MessageNotSent at the gap, and delays nobody", () => {
    const { device, stream, counters } = bench(TREE);
    const request = { Sequences: [7], MessageTypes: ["SequenceData", "State", "Node"] };
    const [slow, fast] = [stream(request), stream(request)];
    const seen: any[] = [];
    for (let number = 0; number < 500; number++) {
      device.event.send(number);
      device.gain.set(number);
      seen.push(...fast.take().filter(({ type }) => type === "values"));
    }
    device.State.set("Running");
    expect(seen.map(({ values }) => values[0][0])).toEqual([...Array(500).keys()]);

    const late = slow.take();
    const gap = kinds(late).indexOf("messageNotSent");
    const got = late.filter(({ type }) => type === "values").map(({ values }) => values[0][0]);
    expect(got).toEqual([...got.keys()]);
    expect(counters().messagesNotSent).toBe(500 - got.length);
    expect(late.slice(gap + 1)).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ state: "Running" }),
        expect.objectContaining({ path: `${BOX}/gain`, value: 499 }),
      ]),
    );
    device.event.send(500);
    expect(slow.take()).toMatchObject([{ values: [[500]] }]);
  });
});

describe("Node messages", () => {
  function watched(tree, options = {}, extra = {}) {
    const made = bench(tree, options, extra);
    const { take } = made.stream({ MessageTypes: ["Node", "Sync"] });
    const changes = () =>
      take().map((event) => [event.path?.replace(BOX, ""), event.flags, event.value]);
    return { ...made, take, changes };
  }

  test("carry the path and the JSON that a GET would give", () => {
    const router = matrix({ targets: [5], sources: [1, 2], type: "nToN", labels: {} });
    const tree = { ...TREE, router, io: node({ in: node({ gain: integer() }) }) };
    const { device, changes } = watched(tree, { channels: "io" });
    device.State.set("Running");
    device.router.set(5, [1, 2]);
    device.router.labels[0].sources.set(2, '"é"');
    device.io.in.gain.set(3);
    expect(changes().sort()).toEqual([
      ["/State", 1, "Running"],
      ["/WebXi/Channels/in/gain", 1, 3],
      ["/router/5", 1, [1, 2]],
      ["/routerLabels/sources/s2", 1, '"é"'],
    ]);
  });

  test("tell of members that join, go offline and leave", () => {
    const { device, changes } = watched({ sensors: pool({ value: integer() }, { size: 1 }) });
    const rack = device.sensors.add("rack");
    expect(changes()).toContainEqual(["/sensors/rack", 6, { Metadata: { Online: true } }]);
    setOnline(rack, false);
    expect(changes()).toEqual([["/sensors/rack", 2, { Metadata: { Online: false } }]]);
    device.sensors.remove("rack");
    expect(changes()).toEqual([["/sensors/rack", 8, undefined]]);
  });

  test("leave out a value that is too long, and never tell of a write-only one", () => {
    const tree = { slots: octets({ maxBytes: 512 }), secret: string({ access: "write" }) };
    const { device, put, changes } = watched(tree);
    put(`${BOX}?Action=SetFlag&Argument=ReportChange=true`);
    put(`${BOX}/secret`, "hush");
    device.slots.set(new Uint8Array(512));
    expect(changes()).toEqual([["/slots", 1, undefined]]);
  });

  test("stop for a branch whose ReportChange is reset", () => {
    const { device, put, changes } = watched({ a: node({ b: integer() }), c: integer() });
    put(`${BOX}/a?Action=SetFlag&Argument=ReportChange=false`);
    device.a.b.set(1);
    device.c.set(1);
    expect(changes()).toEqual([["/c", 1, 1]]);
  });

  test("all come before the Sync of the request that caused them, also on a slow link", () => {
    const names = Array.from({ length: 100 }, (_, index) => `p${index}`);
    const tree = Object.fromEntries(names.map((name) => [name, integer({ access })]));
    const { put, take } = watched(tree, { limits: { requestValues: 101 } }, { linkBytes: 7 });
    put(`${BOX}?Sync=9`, Object.fromEntries(names.map((name) => [name, 1])));
    expect(kinds(take(0))).toEqual([...Array(100).fill("node"), "sync"]);
  });
});

describe("to the device", () => {
  const message = (type, content) => {
    const length = toHex(Uint8Array.of(fromHex(content).length));
    return fromHex(`424b 1000 ${type}00 0000 00000000 0000000000000000 ${length}000000 ${content}`);
  };
  const request = { ConnectionType: "Socket", Direction: "ToDevice", Sequences: [9] };

  test("blocks reach the application, and what is wrong is counted and passed over", () => {
    const { device, http, get, send, clock, counters } = bench(TREE);
    const seen: number[][] = [];
    device.out.onBlock((block) =>
      seen.push(Array.from({ length: block.length }, (_, at) => block.at(at))),
    );
    send("POST", "/WebXi/Streams", request);
    const link = http.connect(get("/WebXi/Streams/1/Port"))!;
    const bytes = Buffer.concat([
      message("01", "0100 0000 0900 04000000 0100 feff"),
      message("01", "0100 0000 0900 06000000 010002000300"),
      message("01", "0100 0000 0600 02000000 0100"),
      message("0b", "0100 0000 0900 0200 00000000 0300 10000000 0400"),
    ]);
    for (let at = 0; at < bytes.length; at++) {
      link.write(bytes, at, at + 1);
      clock.advance();
    }
    expect(seen).toEqual([[1, -2], [3], [4]]);
    expect(counters()).toMatchObject({ blocksReceived: 3, badMessages: 2 });
  });

  test("a sequence has one sender at a time", () => {
    const { send } = bench(TREE);
    const post = () => send("POST", "/WebXi/Streams", request).status;
    expect([post(), post()]).toEqual([201, 503]);
  });
});
