import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { VirtualClock } from "../../hosts/sim/clock.ts";
import { BridgeClient, bridgeOf, MessageWriter, parseMessage } from "../../src/bridge/index.ts";
import { func, integer } from "../../src/index.ts";
import { ack, BRIDGE_AT, COLLECTOR, oneLine, peerOf, startBridge, validate } from "./bench.ts";

/** A device whose function logs its argument and returns it. */
function logger(options = {}, setup = {}) {
  const runs: number[] = [];
  const tree = { log: func({ args: { id: integer({ min: 0 }) }, result: { id: integer() } }) };
  const descriptors = { log: { descriptor: 0x01fd, args: { id: 0xa002 }, result: { id: 0xa102 } } };
  const start = (device) =>
    device.log.onInvoke(({ args, result }) => {
      runs.push(args.id.get());
      result.id.set(args.id.get());
    });
  return { runs, ...startBridge({ descriptors, ...options }, { tree, start, ...setup }) };
}
const log = (id) => `{G: 0x01FD} [ {D: 0xA002} ${id} ]`;

/** Loses, doubles and delays 30% of datagrams each. A delay can last hundreds of requests. */
function unreliable(clock, seed) {
  const [draws] = fc.sample(fc.infiniteStream(fc.noBias(fc.nat(999))), { numRuns: 1, seed });
  const strikes = () => draws.next().value < 300;
  return (udp) => ({
    open(options) {
      const socket = udp.open(options);
      const carry = (bytes, to) => {
        if (strikes()) return;
        const alarm = clock.alarm(() => {
          alarm.close();
          socket.send(bytes, 0, bytes.length, to);
        });
        alarm.set(clock.now() + (strikes() ? (draws.next().value / 180) ** 5 : 0));
      };
      const send = (source, start, end, to) => {
        for (let copies = strikes() ? 2 : 1; copies > 0; copies--) {
          carry(source.slice(start, end), Object.assign(Object.create(to), to));
        }
        return true;
      };
      return { send, close: () => socket.close() };
    },
  });
}

function clientAt(udp, clock, options = {}, port = 0) {
  const socket = udp.open({
    service: "test",
    port,
    onDatagram: (bytes, start, end) => client.receive(bytes.slice(start, end)),
  });
  const send = (message) => socket.send(message, 0, message.length, BRIDGE_AT);
  const client = new BridgeClient({ clock, send, ...options });
  return client;
}

test("10,000 requests run at most once under 30% loss, duplication and reordering", async () => {
  const clock = new VirtualClock();
  const { runs, network, counters } = logger({}, { clock, faults: unreliable(clock, 1) });
  const udp = unreliable(clock, 2)(network.station("10.0.0.3"));
  // Few and quick retries, so that requests fail and sequence numbers wrap under late copies.
  const client = clientAt(udp, clock, { retryLimit: 3, retryInterval: 5 });
  const requests = Array.from({ length: 10_000 }, (_, id) =>
    client.request(Uint8Array.of(0xfd, 0x01, 0x02, 0xa0, 2, id & 0xff, id >> 8, 0xff)),
  );
  const settled = Promise.allSettled(requests);
  clock.advance(300_000);
  const outcomes = await settled;

  const ran = new Set(runs);
  expect(ran.size).toBe(runs.length);
  const acknowledged = outcomes.flatMap((each, id) => ("value" in each ? [{ id, ...each }] : []));
  const wrong = acknowledged.filter(
    ({ id, value }) => !ran.has(id) || value[3] + 256 * value[4] !== id,
  );
  expect(wrong).toEqual([]);
  expect(acknowledged.length).toBeGreaterThan(8000);
  expect(acknowledged.length).toBeLessThan(10_000);
  expect(counters().duplicateMessages).toBeGreaterThan(5000);
  expect(counters().droppedMessages).toBeGreaterThan(0);
});

describe("a peer with one-byte sequence numbers", () => {
  test("has a duplicate answered with the same reply", () => {
    const { ask, runs } = logger();
    const reply = ask(validate(1) + log(5));
    expect([ask(validate(1) + log(5)), runs]).toEqual([reply, [5]]);
    expect(reply).toEqual([`${ack(1)} {D: 0xA102 (4)} 5`]);
  });

  test("has a late duplicate refused, and a late original run", () => {
    const { ask, runs } = logger();
    for (const sequence of [254, 255, 1, 0]) ask(validate(sequence) + log(sequence));
    expect(ask(validate(255) + log(255))).toEqual([`${ack(255)} {G: Reply Lost} [ ]`]);
    expect(runs).toEqual([254, 255, 1, 0]);
  });

  test("can use each number again on every lap", () => {
    const { ask, runs } = logger();
    for (let id = 0; id < 600; id++) ask(validate(id & 0xff) + log(id));
    expect(runs).toHaveLength(600);
  });

  test("is taken to have restarted after 30 s of silence", () => {
    const { ask, runs } = logger();
    ask(validate(1) + log(1), 30_001);
    ask(validate(1) + log(2));
    expect(runs).toEqual([1, 2]);
  });

  test("is not confused with another, nor pushed out while it may still retry", () => {
    const bench = logger({ maxPeers: 2 });
    const [second, third] = ["10.0.0.3", "10.0.0.4"].map((address) => peerOf(bench, address));
    bench.ask(validate(1) + log(1));
    second.ask(validate(1) + log(2));
    expect(third.ask(validate(1) + log(3), 4000)).toEqual([]);
    third.ask(validate(1) + log(3));
    expect([bench.runs, bench.counters().droppedMessages]).toEqual([[1, 2, 3], 1]);
  });

  test("gets every message of a reply again", () => {
    const { ask } = logger();
    const message = `${validate(1)} {G: Send Message} [ {D: Depth} ] {D: Channel}`;
    const reply = [`${ack(1)} {D: Depth (1)} 65`, "{D: Channel (1)} 0"];
    expect([ask(message), ask(message)]).toEqual([reply, reply]);
  });

  test("is told when its reply has made way for others", () => {
    const bench = logger();
    const large = validate(1) + "{G: Read Statistics} []".repeat(4);
    bench.ask(large);
    for (const address of ["10.0.0.3", "10.0.0.4"]) peerOf(bench, address).ask(large);
    expect(bench.ask(large)).toEqual([`${ack(1)} {G: Reply Lost} [ ]`]);
  });
});

test("a reliable reply that nobody acknowledges is given up and counted", () => {
  const { ask, counters } = startBridge({ retryLimit: 2 });
  expect(ask("{G: Start Message} [] {D: Depth}", 5000)).toHaveLength(3);
  expect(counters()).toMatchObject({ retries: 2, undeliveredMessages: 1 });
});

describe("the client", () => {
  test("acknowledges a reliable reply, and checks its CRC", async () => {
    const { network, clock, counters } = startBridge();
    const client = clientAt(network.station("10.0.0.3"), clock, { errorControl: true });
    const reply = client.request(parseMessage("{G: Start Message} [] {D: Depth}"));
    clock.advance(5000);
    expect([oneLine(await reply), counters().retries]).toEqual(["{D: Depth (1)} 65", 0]);
    const spoilt = parseMessage("{G: Error Control} [ {D: CRC16} 1 ] {G: Parse-able} []");
    expect(client.receive(spoilt)).toBe(false);
  });

  test("fails what is too long, malformed, or open when it closes", async () => {
    const client = new BridgeClient({ clock: new VirtualClock(), send() {}, maxBytes: 20 });
    await expect(client.request(parseMessage("{D: Depth}".repeat(9)))).rejects.toThrow("20 bytes");
    await expect(client.request(Uint8Array.of(0xff))).rejects.toThrow("not well formed");
    const open = client.request(new Uint8Array(0));
    client.close();
    await expect(open).rejects.toThrow("closed");
  });
});

describe("reports", () => {
  function reporter(setup = {}, reports = {}) {
    const bench = startBridge({ reports: { to: COLLECTOR, ...reports } }, setup);
    const writer = new MessageWriter(new Uint8Array(16));
    const handle = bridgeOf(bench.device);
    const report = (id) => handle.report(writer.reset().integer(0xa002, id, 2));
    const collected = [];
    const collect = (wrap = (udp) => udp) => {
      const onMessage = (objects) => collected.push(objects[3] + 256 * objects[4]);
      clientAt(wrap(bench.network.station(COLLECTOR)), bench.clock, { onMessage }, 19970);
    };
    return { ...bench, report, collect, collected };
  }

  test("reach the collector once each and in order over a bad network", () => {
    const clock = new VirtualClock();
    const { report, collect, collected } = reporter(
      { clock, faults: unreliable(clock, 3) },
      { queueBytes: 32_768 },
    );
    collect(unreliable(clock, 4));
    const ids = Array.from({ length: 600 }, (_, id) => id);
    expect(ids.every(report)).toBe(true);
    clock.advance(3_600_000);
    expect(collected).toEqual(ids);
  });

  test("wait for a collector that is away, and the newest are dropped when room runs out", () => {
    const { report, collect, collected, clock, counters } = reporter();
    const queued = Array.from({ length: 20 }, (_, id) => id).filter(report);
    clock.advance(3_600_000);
    collect();
    clock.advance(2000);
    expect([collected, counters().droppedReports]).toEqual([queued, 20 - queued.length]);
    expect(queued).toHaveLength(13);
  });

  test("go to a watcher until its lease ends", () => {
    const { report, ask, heard, clock } = reporter();
    ask("{G: Watch} []", 9999);
    report(1);
    clock.advance(1);
    report(2);
    clock.advance(0);
    expect(heard()).toEqual(["{D: 0xA002 (2)} 1"]);
  });

  test("with an open group are a mistake of the application", () => {
    const open = new MessageWriter(new Uint8Array(16)).group(0x01fe);
    expect(() => bridgeOf(startBridge().device).report(open)).toThrow("Close each group");
  });
});
