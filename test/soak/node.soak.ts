import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { EmberClient } from "../../hosts/node/ember-client.ts";
import { nodeHost, runDevice } from "../../hosts/node/host.ts";
import { WebXiClient } from "../../hosts/node/webxi/client.ts";
import { ember } from "../../src/ember/index.ts";
import { defineDevice, integer, node, real, sequence } from "../../src/index.ts";
import { openSource, sacn } from "../../src/sacn/index.ts";
import { webxi } from "../../src/webxi/index.ts";
import { heldBytes } from "../support/memory.ts";

const MINUTES = Number(process.env.SOAK_MINUTES ?? 10);
const [CONSUMERS, UNIVERSES, STREAMS] = [64, 64, 8];
const WEIGHINGS = 20;
const FRAME_MS = 25;
/** The slot that is bound to a parameter changes in one frame of so many, and another in each. */
const FRAMES_PER_CHANGE = 20;
/** Some millions of messages pass, so a leak of one byte for each would exceed it. */
const MAX_GROWTH = 2 << 20;

const range = (length) => Array.from({ length }, (_, index) => index);
const names = range(UNIVERSES).map((index) => `u${index + 1}`);

const definition = defineDevice({
  name: "venue",
  tree: {
    levels: node(Object.fromEntries(names.map((name) => [name, integer({ min: 0, max: 255 })]))),
    cue: integer({ access: "readWrite" }),
    meter: real({ stream: true }),
    frame: sequence({ type: "Int32" }),
  },
  services: [
    ember(),
    sacn({
      inputs: Object.fromEntries(
        names.map((name, index) => [`levels/${name}`, { universe: index + 1, slot: 1 }]),
      ),
    }),
    webxi(),
  ],
} as any);

/** Follows the whole tree, and keeps the latest value of each parameter. */
async function openConsumer(port) {
  // With their default room for a value, the clients' buffers would dwarf all that is weighed.
  const options = { maxValueBytes: 256, maxSources: 16, timeout: 30_000 };
  const client = await EmberClient.connect({ host: "127.0.0.1", port }, options);
  const seen = { client, values: {}, changes: 0 };
  await client.watch("venue", ({ type, element }: any) => {
    if (type === "value") seen.values[element.name] = element.value;
    seen.changes++;
  });
  return seen;
}

async function openStream(port, connectionType) {
  const client = new WebXiClient({ host: "127.0.0.1", port });
  const stream = await client.stream({
    sequences: ["frame", "meter"],
    messageTypes: ["SequenceData", "Node"],
    connectionType,
  });
  const seen = { stream, values: {}, blocks: 0 };
  void (async () => {
    for await (const event of stream) {
      if (event.type === "node") seen.values[event.path.split("/").at(-1)!] = event.value;
      if (event.type !== "values") continue;
      seen.values[event.sequence.name] = event.values[0][0];
      if (event.sequence.name === "frame") seen.blocks++;
    }
  })();
  return seen;
}

function openDesk(port) {
  const desk = openSource(nodeHost(), { cid: new Uint8Array(16).fill(1), name: "Desk" });
  const unicast = [`127.0.0.1:${port}`];
  const universes = names.map((_, index) => desk.engine.add(index + 1, { unicast }));
  const slots = new Uint8Array(512);
  const levelOf = (frame, index) => (Math.floor((frame + index) / FRAMES_PER_CHANGE) + index) % 256;
  function show(frame) {
    universes.forEach((universe, index) => {
      slots.fill(frame)[0] = levelOf(frame, index);
      universe.setLevels(slots, 0, slots.length);
    });
  }
  return { show, levelOf, close: () => desk.close() };
}

test("64 consumers, 64 universes and 8 streams: memory is flat, values are right", async () => {
  const ports = { ember: 0, sacn: 0, webxi: 0 };
  const { device, endpoints } = await runDevice(definition, { ports });
  onTestFinished(() => device.close());
  const portOf = (name) => endpoints.find(({ service }) => service === name)!.port;
  const tree: any = device.tree;
  const desk = openDesk(portOf("sacn"));
  const consumers = await Promise.all(range(CONSUMERS).map(() => openConsumer(portOf("ember"))));
  const streams = await Promise.all(
    range(STREAMS).map((index) => openStream(portOf("webxi"), index % 2 ? "Socket" : "WebSocket")),
  );
  onTestFinished(() => {
    for (const { client } of consumers) client.close();
    for (const { stream } of streams) stream.close();
    desk.close();
  });

  const held: number[] = [];
  let [frame, cue] = [0, 0];
  while (held.length < WEIGHINGS) {
    for (const end = performance.now() + (MINUTES * 60_000) / WEIGHINGS; performance.now() < end;) {
      desk.show(++frame);
      tree.meter.set(frame / 4);
      tree.frame.send(frame);
      if (frame % 40 === 0) await consumers[cue % CONSUMERS].client.set("venue/cue", ++cue);
      await sleep(FRAME_MS - (performance.now() % FRAME_MS));
    }
    held.push(heldBytes());
  }

  const levels = Object.fromEntries(names.map((name, index) => [name, desk.levelOf(frame, index)]));
  const last = { ...levels, cue, meter: frame / 4 };
  const patiently = { timeout: 30_000 };
  for (const { values } of consumers)
    await expect.poll(() => values, patiently).toMatchObject(last);
  for (const seen of streams) {
    await expect.poll(() => seen.values, patiently).toMatchObject({ ...last, frame });
    expect(seen.blocks).toBe(frame);
  }

  const counters = device.counters();
  const changes = consumers.reduce((sum, each) => sum + each.changes, 0);
  console.log({ heldKiB: held.map((bytes) => bytes >> 10), frame, changes, ...counters });
  expect(counters.ember).toMatchObject({ connections: CONSUMERS, timeouts: 0, badFrames: 0 });
  // Each consumer lists the tree again once a minute, which takes memory while it lasts. A leak
  // would raise the floor.
  const floors = range(5).map((fifth) => Math.min(...held.slice(4 * fifth, 4 * fifth + 4)));
  expect(floors[4] - Math.min(...floors)).toBeLessThan(MAX_GROWTH);
});
