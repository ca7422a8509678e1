import { createSocket } from "node:dgram";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, onTestFailed, onTestFinished, test } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { dataPacket } from "../sacn/packets.ts";
import { launchChromium, visit } from "../support/browser.ts";
import { cli } from "../support/cli.ts";
import { connectSofie } from "../support/ember-peers.ts";
import { startSofieProvider } from "../support/ember-providers.ts";
import { Chip, eventually } from "./chip.ts";
import { buildImage, deviceFile, NEEDS, noEmulator } from "./images.ts";
import { CHIP, HOST, startDhcp, useNetwork } from "./network.ts";

const SYSTEM_HEAP_BYTES = 40 * 1024;
const READINGS = 4;

/**
 * The example, and one more service, which takes a few slots itself. Every few seconds it fills the
 * chunks, since XS compacts them only then, and logs what is free after the collection.
 */
const probed = (example) =>
  readFileSync(fromRoot(`examples/${example}/device.ts`), "utf8").replace(
    "export default defineDevice",
    "const device = defineDevice",
  ).concat(`
      function read({ system, warn }) {
        if (system.freeSlots() === null) return;
        const before = system.collections();
        while (system.collections() === before) new ArrayBuffer(512);
        warn(\`free \${system.freeSlots()} \${system.freeChunkBytes()} \${system.freeMemory()}\`);
      }
      function start(_, host) {
        const alarm = host.clock.alarm(() => (alarm.set(host.clock.now() + 4000), read(host)));
        alarm.set(host.clock.now() + 4000);
        return { counters: {}, close: () => alarm.close() };
      }
      const probe = Object.freeze({ name: "probe", prepared: Object.freeze({ start }) });
      const services = Object.freeze([...device.services, probe]);
      export default Object.freeze({ ...device, services });
    `);

/** Two desks on universe 1. */
function playDesks() {
  const socket = createSocket("udp4");
  let frame = 0;
  const timer = setInterval(() => {
    const packet = { sequence: frame & 0xff, slots: Array(512).fill(frame++ & 0xff) };
    for (const id of [1, 2]) socket.send(dataPacket({ ...packet, id }), 5568, CHIP);
  }, 50);
  onTestFinished(() => void (clearInterval(timer), socket.close()));
}

async function playConsole({ set }) {
  const desk = await startSofieProvider({ host: HOST, port: 9000, name: "studio" });
  onTestFinished(() => desk.stop());
  await set("settings/follow/host", HOST);
}

describe.skipIf(noEmulator)(`the boxes' memory ${NEEDS}`, () => {
  useNetwork();
  let dhcp;
  beforeAll(() => void (dhcp = startDhcp()));
  afterAll(() => dhcp?.stop());

  test.each([
    ["dmx-node", "node", 9000, playDesks],
    ["on-air-light", "light", 9001, playConsole],
    ["rack-monitor", "rack", 9000, () => undefined],
  ])(
    "%s, at work for two consumers and a page, leaves two fifths of XS's heap and 40 KiB",
    async (example, root, port, play) => {
      const device = deviceFile(`${example}-probed.ts`, probed(example));
      const { heap } = JSON.parse((await cli(["check", device, "--board=qemu", "--json"])).stdout);
      const chip = new Chip((await buildImage(`${example}-probed`, device)).merged);
      onTestFinished(() => chip.discard());
      onTestFailed(() => console.log(chip.log));
      await chip.powerOn();
      await chip.hasAddress();

      const set = (path, value) =>
        cli(["ember", "set", `${CHIP}:${port}`, `${root}/${path}`, value]);
      await play({ set });
      await sleep(3000);
      for (let consumer = 0; consumer < 2; consumer++) {
        const { client, close } = await connectSofie(port, CHIP);
        onTestFinished(close);
        await client.expand(client.tree);
      }
      const browser = await launchChromium();
      onTestFinished(() => browser.close());
      await (await visit(browser, `http://${CHIP}/`)).link("Live");

      // Closed connections keep their memory for twice the segment lifetime.
      await sleep(12_000);
      const from = chip.log.length;
      const readings = () => [...chip.log.slice(from).matchAll(/free (\d+) (\d+) (\d+)/g)];
      await eventually(() => expect(readings().length).toBeGreaterThanOrEqual(READINGS));
      const least = (column) => Math.min(...readings().map((each) => Number(each[column])));
      const used = { slots: heap.slots - least(1), chunkBytes: heap.chunkBytes - least(2) };
      console.log(example, { used, heap, freeMemory: least(3) });
      expect(used.slots / heap.slots).toBeLessThanOrEqual(0.6);
      expect(used.chunkBytes / heap.chunkBytes).toBeLessThanOrEqual(0.6);
      expect(least(3)).toBeGreaterThanOrEqual(SYSTEM_HEAP_BYTES);
      expect(chip.log).not.toMatch(/did not start|failed/);
      expect(chip.boots).toBe(1);
    },
  );
});
