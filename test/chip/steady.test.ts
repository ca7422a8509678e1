import { createSocket } from "node:dgram";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { dataPacket, fieldsOf, range } from "../sacn/packets.ts";
import { connectSofie } from "../support/ember-peers.ts";
import { Chip } from "./chip.ts";
import { buildImage, NEEDS, noEmulator } from "./images.ts";
import { CHIP, HOST, STATIC, useNetwork } from "./network.ts";

/** The figures in the docs come from STEADY_SECONDS=600. */
const SECONDS = Number(process.env.STEADY_SECONDS ?? 20);
const WARM_UP_SECONDS = 5;

async function connectAndWalk() {
  const consumer = await connectSofie(9000, CHIP);
  onTestFinished(consumer.close);
  await consumer.client.expand(consumer.client.tree);
  return consumer;
}

/** Two desks at 40 Hz, a stray datagram now and then, and an ear for what the device sends. */
function playDesks(seen) {
  const socket = createSocket("udp4").bind(5569, HOST);
  socket.on("message", (bytes) => {
    if (fieldsOf(bytes).universe === 2) seen.packetsOut++;
  });
  let tick = 0;
  const timer = setInterval(() => {
    tick++;
    for (const id of [1, 2]) {
      const slots = range(512).map((slot) => (id * (slot + tick)) & 0xff);
      socket.send(dataPacket({ id, sequence: tick & 0xff, slots }), 5568, CHIP);
      seen.packetsIn++;
    }
    if (tick % 40 === 0) socket.send("no packet", 5568, CHIP);
  }, 25);
  onTestFinished(() => (clearInterval(timer), void socket.close()));
}

describe.skipIf(noEmulator)(`steady traffic ${NEEDS}`, () => {
  useNetwork();

  test(
    "Ember+ and sACN allocate nothing and cause no collection",
    async () => {
      const device = fromRoot("test/chip/devices/steady.ts");
      const chip = new Chip((await buildImage("steady", device, STATIC)).merged);
      onTestFinished(() => chip.discard());
      await chip.powerOn();
      await chip.hasAddress();
      const [operator, observer] = [await connectAndWalk(), await connectAndWalk()];
      const seen = { packetsIn: 0, packetsOut: 0, requests: 0, streams: 0 };
      const houseLevels = new Set();
      playDesks(seen);
      const [house, router] = await Promise.all(["house", "router"].map(observer.find));
      observer.client.on("streamUpdate", () => seen.streams++);
      await observer.client.subscribe(await observer.find("meter"));

      async function operate(seconds) {
        for (let step = 0, end = Date.now() + 1000 * seconds; Date.now() < end; step++) {
          const values = { gain: step + 0.5, label: `Régie ${step}`, dimmer: step & 0xff };
          for (const [name, value] of Object.entries(values)) {
            expect(await operator.set(name, value)).toBe(value);
          }
          await (
            await observer.client.matrixConnect(router, step % 8, [step % 7])
          ).response;
          seen.requests += 4;
          houseLevels.add(house.contents.value);
        }
      }
      async function heap() {
        // Diagnostics are refreshed once a second.
        await sleep(2500);
        const names = ["collections", "freeSlots", "freeChunkBytes"];
        const read = async (name) => [
          name,
          (await observer.find(`diagnostics/${name}`)).contents.value,
        ];
        return Object.fromEntries(await Promise.all(names.map(read)));
      }

      await operate(WARM_UP_SECONDS);
      const before = await heap();
      await operate(SECONDS);
      const after = await heap();
      console.log({ seconds: SECONDS, ...seen, before, after });

      expect(before.freeSlots).toBeGreaterThan(0);
      expect(after).toEqual(before);
      for (const count of Object.values(seen)) expect(count).toBeGreaterThan(2 * SECONDS);
      expect(houseLevels.size).toBeGreaterThan(5);
      expect((await observer.find("sacn/counters/missed")).contents.value).toBe(0);
      expect(chip.log).not.toMatch(/warning|restarted/);

      // The control: a new connection does allocate, and the figures show it.
      await connectAndWalk();
      expect(await heap()).not.toEqual(after);
    },
    1000 * (SECONDS + 900),
  );
});
