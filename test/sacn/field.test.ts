// Senders as they are found in venues, and what the service and the commands say of them.

import { createSocket } from "node:dgram";
import { once } from "node:events";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { nodeHost } from "../../hosts/node/index.ts";
import { dmx } from "../../src/dmx/index.ts";
import { defineDevice, startDevice } from "../../src/index.ts";
import { formatEndpoint, parseEndpoint } from "../../src/ports/endpoint-text.ts";
import { openSource } from "../../src/sacn/index.ts";
import { cli, spawnCli } from "../support/cli.ts";
import { scratchFolder } from "../support/folder.ts";
import { cidOf, dataPacket, discoveryPacket, range, syncPacket } from "./packets.ts";
import { NO_WAITING, setLevels, stage } from "./stage.ts";

const { write } = scratchFolder();
const [DESK, CLONE] = ["10.0.0.1:5568", "10.0.0.2:5568"];

function receiving(options = {}) {
  const rig = stage();
  const { receiver, ...rest } = rig.receiver(options);
  const { clock } = rig;
  const deliver = (bytes, from = DESK) =>
    receiver.receive(bytes, 0, bytes.length, parseEndpoint(from, 5568), clock.now());
  /** Calls `action` with the number of each frame. */
  function play(frames, interval, action) {
    for (const frame of range(frames, 0)) {
      action(frame);
      clock.advance(interval);
    }
  }
  const send = (fields, from?) => deliver(dataPacket(fields), from);
  return { ...rig, ...rest, receiver, deliver, send, play };
}

describe("a sender that counts wrongly", () => {
  test("with a sequence number that is always 0, the stage is steady", () => {
    const { play, send, looks, counters } = receiving();
    play(400, 25, () => send({ sequence: 0, slots: [255] }));
    expect(looks).toEqual([[255]]);
    expect(counters).toMatchObject({ sequenceSlips: 399, timeouts: 0 });
  });

  const habits = {
    "stays at 0": () => 0,
    "stops at 30": (frame) => Math.min(frame, 30),
    "counts down": (frame) => -frame,
    "has four bits": (frame) => frame % 16,
    toggles: (frame) => frame % 2,
  };

  test.each(Object.keys(habits))("every frame of a fade shows if the number %s", (habit) => {
    const { play, send, looks, counters } = receiving();
    play(250, 25, (frame) => send({ sequence: habits[habit](frame), slots: [frame + 1] }));
    expect(looks.slice(-150).flat()).toEqual(range(150, 101));
    expect(looks).not.toContainEqual([]);
    expect(counters.sequenceSlips).toBeGreaterThan(0);
  });

  test.each(Object.keys(habits))("keep-alives hold a look if the number %s", (habit) => {
    const { play, send, looks } = receiving();
    play(60, 1000, (frame) => send({ sequence: habits[habit](frame), slots: [9] }));
    expect(looks).toEqual([[9]]);
  });

  test("a desk that restarts a few numbers back does not go dark", () => {
    const { play, send, looks } = receiving();
    play(15, 1000, (sequence) => send({ sequence, slots: [1] }));
    play(15, 1000, (sequence) => send({ sequence, slots: [2] }));
    expect(looks).toEqual([[1], [2]]);
  });

  test.each([0, 5, -5])("levels and 0xDD may each have a counter, %i apart", (offset) => {
    const { play, send, looks, universe } = receiving();
    play(30, 900, (frame) => {
      send({ sequence: frame + offset, startCode: 0xdd, slots: [100, 0] });
      send({ sequence: frame, slots: [7, 8] });
    });
    expect(looks).not.toContainEqual([]);
    expect([looks.at(-1), universe.sources[0].hasSlotPriorities]).toEqual([[7], true]);
    expect(looks.length).toBeLessThanOrEqual(2);
  });

  test("synchronization packets that all have one number release every frame", () => {
    const { play, send, deliver, looks, counters } = receiving(NO_WAITING);
    play(200, 25, (frame) => {
      send({ sequence: frame, sync: 7, slots: [frame + 1] });
      deliver(syncPacket({ sequence: 0, address: 7 }));
    });
    expect(looks.flat()).toEqual(range(200));
    expect(counters).toMatchObject({ syncLosses: 0, sequenceSlips: 199 });
  });

  test.each([DESK, CLONE])("a slow second path from %s never takes a level back", (from) => {
    const { play, send, looks } = receiving(NO_WAITING);
    // The desk restarts once, a few numbers back.
    const number = (frame) => (frame < 100 ? frame : frame - 19);
    play(250, 25, (frame) => {
      send({ sequence: number(frame), slots: [frame + 1] });
      if (frame % 40 === 20) send({ sequence: number(frame), startCode: 0xdd, slots: [100] });
      if (frame >= 4) send({ sequence: number(frame - 4), slots: [frame - 3] }, from);
    });
    expect(looks.flat()).toEqual(looks.flat().sort((left, right) => left - right));
    expect(looks.slice(-100).flat()).toEqual(range(100, 151));
  });
});

describe("two computers with one CID", () => {
  const pairs = [0, 3, -3, 100].flatMap((offset) =>
    [CLONE, "10.0.0.1:6000"].map((from) => [offset, from] as const),
  );

  test.each(pairs)("the higher priority holds, %i numbers from %s", (offset, from) => {
    const { play, send, looks, counters } = receiving();
    play(240, 25, (frame) => {
      send({ priority: 100, sequence: frame + offset, slots: [10] }, from);
      send({ priority: 150, sequence: frame, slots: [200] });
    });
    expect(looks).toEqual([[200]]);
    expect(counters.sharedCids).toBe(239);
  });

  test("the higher priority holds also if both send from one address and port", () => {
    const { play, send, looks } = receiving();
    play(600, 25, (frame) => {
      send({ priority: 150, sequence: frame, slots: [200] });
      if (frame % 3 === 0) send({ sequence: 100 + frame / 3, slots: [10] });
    });
    expect(looks).toEqual([[200]]);
  });

  test.each(pairs)("at one priority the look is steady, %i numbers from %s", (offset, from) => {
    const { play, send, looks } = receiving();
    play(600, 25, (frame) => {
      send({ sequence: frame, slots: [200] });
      if (frame % 3 !== 2) send({ sequence: frame - Math.floor(frame / 3) + offset }, from);
    });
    expect(looks.length).toBeLessThanOrEqual(1);
  });

  test.each([false, true])("the lower takes over with no gap (terminated: %s)", (terminated) => {
    const { play, send, looks } = receiving();
    play(400, 25, (frame) => {
      if (frame < 200) send({ priority: 150, sequence: frame, slots: [200] });
      else if (frame < 203 && terminated) send({ priority: 150, sequence: frame, terminated });
      if (frame % 36 === 0) send({ sequence: frame / 36, slots: [10] }, CLONE);
    });
    expect(looks).toEqual([[200], [10]]);
  });

  test("the lower's termination does not end the higher's stream", () => {
    const { play, send, looks } = receiving();
    play(200, 25, (frame) => {
      send({ priority: 150, sequence: frame, slots: [200] });
      if (frame < 103) send({ sequence: frame + 50, slots: [10], terminated: frame >= 100 }, CLONE);
    });
    expect(looks).toEqual([[200]]);
  });

  test("one desk on two networks loses no frame when it lowers its priority", () => {
    const { play, send, looks } = receiving(NO_WAITING);
    play(200, 25, (frame) => {
      const fields = { priority: frame < 101 ? 150 : 100, sequence: frame, slots: [frame + 1] };
      for (const from of frame % 2 ? [DESK, CLONE] : [CLONE, DESK]) send(fields, from);
    });
    expect(looks.flat()).toEqual(range(200));
  });

  test("one desk on two networks is no rival, and loses no frame when one of them fails", () => {
    const { play, send, looks, counters } = receiving(NO_WAITING);
    play(200, 25, (frame) => {
      if (frame < 100) send({ sequence: frame, slots: [frame + 1] });
      send({ sequence: frame, slots: [frame + 1] }, CLONE);
    });
    expect(looks.flat()).toEqual(range(200));
    expect(counters.sharedCids ?? 0).toBe(0);
  });
});

describe("a packet with a flaw", () => {
  const altered = (at, ...bytes) => {
    const packet = dataPacket({ slots: [7, 8] });
    packet.set(bytes, at);
    return packet;
  };

  test.each([
    ["a DMP length that leaves out the header", altered(115, 0x70, 7)],
    ["a framing length for 512 slots", altered(38, 0x72, 0x58)],
    ["a root length for 512 slots", altered(16, 0x72, 0x6e)],
    ["no flags", altered(115, 0)],
    ["a priority of 255", altered(108, 255)],
    ["a reserved synchronization address", altered(109, 0xff, 0xff)],
  ])("is taken and counted, with %s", (_, packet) => {
    const { deliver, universe, counters } = receiving(NO_WAITING);
    deliver(packet);
    expect([...universe.levels]).toEqual([7, 8, 0, 0]);
    expect(counters).toMatchObject({ formatSlips: 1, malformed: 0 });
  });

  test.each([
    ["slots that are cut off", dataPacket({ slots: [7, 8] }).slice(0, -1)],
    ["universe 0 besides a wrong length", altered(113, 0, 0, 0x70, 7)],
    ["another first address", altered(119, 0, 5)],
  ])("is refused, with %s", (_, packet) => {
    const { deliver, looks, counters } = receiving(NO_WAITING);
    deliver(packet);
    expect([looks, counters.malformed]).toEqual([[], 1]);
  });
});

describe("what is shown", () => {
  test("a DMX line is active only while its adapter takes packets", () => {
    const { clock, host, data, keep } = stage();
    const adapter = { plugged: false, send: () => adapter.plugged, close() {} };
    const lines = { out: { direction: "output", universe: 1, path: "usb" } } as const;
    const device = startDevice(
      defineDevice({ name: "node", tree: {}, services: [dmx({ lines })] }),
      {
        ...host(100),
        dmx: { openOutput: () => adapter, openInput: () => undefined },
      },
    );
    const shown = [false, true, false].map((plugged) => {
      adapter.plugged = plugged;
      keep(4000, () => data({ slots: [1] }));
      clock.advance();
      return (device.tree as any).dmx.out.active.get();
    });
    expect(shown).toEqual([false, true, false]);
  });

  test("check finds no clash between a receiver's two versions of IP", async () => {
    const sacn = { ipv6: true, inputs: { level: { universe: 1, slot: 1 } } };
    const tree = { level: { kind: "integer", min: 0, max: 255 } };
    const text = JSON.stringify({ version: 1, name: "box", tree, services: { sacn } });
    expect(await cli(["check", write("both.json", text)])).toMatchObject({ status: 0, stderr: "" });
  });

  test("the discovery table follows a source to its new address", () => {
    const { receiver, deliver } = receiving();
    const table = receiver.discover(0);
    for (const from of [DESK, CLONE]) deliver(discoveryPacket({ universes: [1] }), from);
    expect(table.list(0).map(({ address }) => formatEndpoint(address))).toEqual([CLONE]);
  });

  test("packets that have nowhere to go are failures", async () => {
    const source = openSource(nodeHost(), { cid: cidOf(1), name: "Desk" });
    onTestFinished(() => source.close());
    setLevels(source.engine.add(1), 1);
    await vi.waitUntil(() => source.engine.counters.sent > 0, 30_000);
    const { sent, failedSends } = source.engine.counters;
    expect(failedSends).toBe(sent);
  });

  /** Runs a command on loopback, and gives what sends to it. */
  async function listening(...words) {
    const [probe, socket] = [0, 1].map(() => createSocket("udp4").bind(0, "127.0.0.1"));
    await Promise.all([once(probe, "listening"), once(socket, "listening")]);
    const { port } = probe.address();
    probe.close();
    const running = spawnCli(["sacn", ...words, "--port", String(port)]);
    onTestFinished(async () => void (socket.close(), await running.stop()));
    await vi.waitUntil(() => running.output.stderr.includes("loopback only"), 30_000);
    return { ...running, send: (bytes) => socket.send(bytes, port, "127.0.0.1") };
  }

  function sendFaults(send) {
    for (const sequence of [1, 2, 3]) send(dataPacket({ sequence, slots: [1, 2] }).slice(0, -1));
    for (const sequence of [10, 9, 8]) send(dataPacket({ sequence, slots: [1] }));
  }

  test("the monitor gives counts and reasons for the packets that it leaves out", async () => {
    const { send, output } = await listening("monitor", "--slots", "1");
    sendFaults(send);
    await vi.waitFor(() => {
      expect(output.stdout).toMatch(/^3 packets discarded .*127\.0\.0\.1: truncated$/m);
      expect(output.stdout).toMatch(/^2 packets discarded: out of sequence/m);
    }, 20_000);
  });

  test("the monitor's JSON has those counts", async () => {
    const { send, output } = await listening("monitor", "--json");
    sendFaults(send);
    const faults = () => JSON.parse(output.stdout.split("\n").at(-2) ?? "{}").faults;
    await vi.waitFor(
      () => expect(faults()).toEqual({ malformed: 3, truncated: 3, outOfSequence: 2 }),
      20_000,
    );
  });

  test("discover does not take a network of broken packets for a silent one", async () => {
    const { send, ended } = await listening("discover", "--duration", "2");
    sendFaults(send);
    expect((await ended).stderr).toMatch(/3 packets discarded .*truncated/);
  });
});
