// Each figure is a cost at ten times the size over the cost at the size: 10 if it grows in
// proportion, and 1 if it does not grow.

import { deepStrictEqual, ok } from "node:assert";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { defineDevice, integer, startDevice } from "cinderwire";
import { Command, ember, encodeGlow, type GlowElement, S101Writer } from "cinderwire/ember";
import type { DatagramSocket } from "cinderwire/ports";
import { beginData, finishData, MAX_DATA_BYTES, putSlots, Receiver, Source } from "cinderwire/sacn";
import { Endpoint } from "../../src/ports/datagram.ts";
import { DirectHost } from "../xs/direct-host.ts";
import type { Benchmark } from "./benchmark.ts";
import { bestTimes, rounded, type Work } from "./race.ts";
import { frame, gather } from "./s101.ts";
import { deskIdentity, FIELDS, noise, SLOTS } from "./sacn-traffic.ts";

const PARAMETERS = 1000;
const UNIVERSES = 64;

/** Half as much again as 10, since the larger size outgrows the caches. A square would give 100. */
const PROPORTIONAL = 15;
const CONSTANT = 1.5;

/** Longer than a source's rate limit. */
const FRAME_INTERVAL = 25;

function request(element: GlowElement): Uint8Array {
  return gather((take) => frame(new S101Writer(), encodeGlow({ elements: [element] }), take));
}

const LIST = request({
  kind: "node",
  path: [1],
  children: [{ kind: "command", number: Command.getDirectory }],
});

/** One flat node, which is the worst case for a search, and two consumers that have listed it. */
function provider(size: number): Record<"list" | "set", Work> {
  const entries = Array.from({ length: size }, (_, index) => [
    `p${index}`,
    integer({ access: "readWrite" }),
  ]);
  const tree = Object.fromEntries(entries) as Record<string, ReturnType<typeof integer>>;
  const host = new DirectHost();
  startDevice(defineDevice({ name: "box", tree, services: [ember()] }), host);
  const [observer, operator] = [host.connect(), host.connect()];
  for (const consumer of [observer, operator]) ok(consumer.exchange(LIST) > 20 * size);

  const sets = [1n, 2n].map((value) =>
    request({ kind: "parameter", path: [1, size], contents: { value } }),
  );
  let turn = 0;
  const set = (): number => operator.exchange(sets[(turn ^= 1)]);
  observer.exchange(new Uint8Array(0));
  deepStrictEqual(set(), sets[1].length);
  deepStrictEqual(observer.reply.subarray(0, sets[1].length), new Uint8Array(sets[1]));
  return { list: () => operator.exchange(LIST), set };
}

/** A source whose packets go straight to a receiver. Each frame changes every slot. */
function show(size: number): Record<"frame", Work> {
  let now = 0;
  let merges = 0;
  let receiverDue = 0;
  const from = new Endpoint();
  const options = { samplingTime: 0, priorityWait: 0 };
  const receiver = new Receiver(
    {},
    options,
    { onLevels: () => void merges++ },
    (time) => (receiverDue = time),
  );
  const send: DatagramSocket["send"] = (bytes, start, end) => {
    receiver.receive(bytes, start, end, from, now);
    return true;
  };
  const source = new Source({ ipv4: { multicast: true, send } as DatagramSocket }, deskIdentity(1));
  const universes = Array.from({ length: size }, (_, index) => {
    receiver.listen(index + 1, now);
    return source.add(index + 1);
  });
  const levels = noise(SLOTS + 2);
  function frame(): void {
    now += FRAME_INTERVAL;
    for (const universe of universes) universe.setLevels(levels, now % 2, (now % 2) + SLOTS);
    source.poll(now);
    if (receiverDue <= now) receiverDue = receiver.poll(now);
  }
  frame();
  frame();
  deepStrictEqual(merges, 2 * size);
  return { frame };
}

/** A packet for the last of the universes. */
function onePacket(size: number): Work {
  const receiver = new Receiver({}, { samplingTime: 0, priorityWait: 0 }, {});
  for (let number = 1; number <= size; number++) receiver.listen(number, 0);
  const [packet, levels, from] = [new Uint8Array(MAX_DATA_BYTES), noise(2 * SLOTS), new Endpoint()];
  const fields = { ...FIELDS, sequence: 0 };
  beginData(packet, deskIdentity(1), size);
  return () => {
    fields.sequence = (fields.sequence + 1) & 0xff;
    putSlots(packet, 1, levels, fields.sequence, fields.sequence + SLOTS);
    receiver.receive(packet, 0, finishData(packet, fields, 0, SLOTS), from, 0);
  };
}

function time(name: string, most: number, size: number, make: (size: number) => Work): Benchmark {
  async function run(): ReturnType<Benchmark["run"]> {
    const [small, large] = await bestTimes([make(size), make(10 * size)]);
    return {
      value: rounded(large / small),
      detail: `${rounded(small)} µs, then ${rounded(large)}`,
    };
  }
  return { name: `scale-${name}`, target: { most }, run };
}

function bytesInUse(): number {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc") as () => void;
  // The second collection waits for the buffers that the first has let go.
  collect();
  collect();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

function memory(name: string, size: number, make: (size: number) => unknown): Benchmark {
  const kept: unknown[] = [];
  function kilobytes(count: number): number {
    const before = bytesInUse();
    kept.push(make(count));
    return (bytesInUse() - before) / 1000;
  }
  function run(): ReturnType<Benchmark["run"]> {
    // The first also pays for compiled code.
    const [, small, large] = [10 * size, size, 10 * size].map(kilobytes);
    kept.length = 0;
    const detail = `${rounded(small)} kB, then ${rounded(large)}`;
    return Promise.resolve({ value: rounded(large / small), detail });
  }
  return { name: `scale-${name}`, target: { most: PROPORTIONAL }, run };
}

export const scalingBenchmarks: Benchmark[] = [
  time("tree-start", PROPORTIONAL, PARAMETERS, (size) => () => provider(size)),
  time("tree-list", PROPORTIONAL, PARAMETERS, (size) => provider(size).list),
  memory("tree-memory", PARAMETERS, provider),
  time("tree-change", CONSTANT, PARAMETERS, (size) => provider(size).set),
  time("universes-start", PROPORTIONAL, UNIVERSES, (size) => () => show(size)),
  time("universes-frame", PROPORTIONAL, UNIVERSES, (size) => show(size).frame),
  memory("universes-memory", UNIVERSES, show),
  time("universes-packet", CONSTANT, UNIVERSES, onePacket),
];
