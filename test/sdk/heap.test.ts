import { createSocket } from "node:dgram";
import { setTimeout as sleep } from "node:timers/promises";
import { Packet } from "sacn";
import { describe, expect, onTestFinished, test } from "vitest";
import { HEAP } from "../../tools/firmware/boards.ts";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { lacksChromium, launchChromium, visit } from "../support/browser.ts";
import { cli } from "../support/cli.ts";
import { connectSofie } from "../support/ember-peers.ts";
import { scratchFolder } from "../support/folder.ts";
import { fromHex } from "../support/hex.ts";
import { startWithHeapProbe } from "./heap-probe.ts";
import { noSdk } from "./simulator.ts";

const SECONDS = Number(process.env.HEAP_SECONDS ?? 15);

const { folder, write } = scratchFolder();

async function startProbed(device) {
  const { seen, stop, heap, readings } = await startWithHeapProbe(device, [`files=${folder}`]);
  onTestFinished(stop);
  const estimate = JSON.parse((await cli(["check", device, "--json"])).stdout).memory;

  return async function usage() {
    const { slots, chunkBytes } = await heap();
    const most = (name) => Math.max(...readings().map((reading) => reading[name]));
    const highest = { slots: most("slots"), chunkBytes: most("chunkBytes") };
    const stackSlots = Math.max(...seen.samples.map((sample) => sample["Stack used"])) / 32;
    console.log({ slots, chunkBytes, highest, stackSlots, estimate });
    expect(seen.text).not.toMatch(/abort|failed|memory full|overflow/i);
    return {
      slots: slots / HEAP.slots,
      chunkBytes: chunkBytes / HEAP.chunkBytes,
      ofEstimate: slots / estimate.slots,
    };
  };
}

async function twoConsumers() {
  const consumers = [await connectSofie(9000), await connectSofie(9000)];
  for (const { client, close } of consumers) {
    onTestFinished(close);
    await client.expand(client.tree);
  }
  return consumers;
}

describe.skipIf(noSdk)(
  "an ESP32's heap (needs the Moddable SDK)",
  { timeout: 1000 * (SECONDS + 300) },
  () => {
    test("200 parameters over Ember+ take at most a quarter", async () => {
      const kinds = ["integer", "real", "boolean", "string"];
      const parameter = (_, index) => [
        `p${index}`,
        { kind: kinds[index % 4], access: "readWrite" },
      ];
      const tree = Object.fromEntries(Array.from({ length: 200 }, parameter));
      const device = { version: 1, name: "studio", tree, services: { ember: {} } };
      const usage = await startProbed(write("large.json", JSON.stringify(device)));
      for (const { set } of await twoConsumers()) expect(await set("p196", 5)).toBe(5);
      const { slots, chunkBytes, ofEstimate } = await usage();
      expect(Math.max(slots, chunkBytes)).toBeLessThanOrEqual(0.25);
      expect(Math.abs(ofEstimate - 1)).toBeLessThan(0.25);
    });

    test.skipIf(lacksChromium)(
      "the demo, serving all at once, takes at most 60% (needs Chromium)",
      async () => {
        const usage = await startProbed(fromRoot("examples/studio"));
        const [first, second] = await twoConsumers();
        await second.client.subscribe(await second.find("meter"));
        const house = await second.find("lights/house");
        const browser = await launchChromium();
        onTestFinished(() => browser.close());
        const { page, link, trouble } = await visit(browser, "http://127.0.0.1/");
        await link("Live");

        const socket = createSocket("udp4");
        let [ticks, bridgeReplies] = [0, 0];
        socket.on("message", () => bridgeReplies++);
        const traffic = setInterval(() => {
          ticks++;
          for (const source of [1, 2]) {
            const options = { universe: 1, sequence: ticks & 0xff, cid: Buffer.alloc(16, source) };
            const payload = { 1: 50 * source, 2: ticks % 100 };
            socket.send(new Packet({ ...options, payload }).buffer, 5568, "127.0.0.1");
          }
          if (ticks % 10 === 0) socket.send(fromHex("C2 CF 59 A0 00 FF"), 19970, "127.0.0.1");
        }, 50);
        onTestFinished(() => (clearInterval(traffic), void socket.close()));

        for (let second = 0; second < SECONDS; second++) {
          await Promise.all([first.set("gain", -(second % 100)), sleep(1000)]);
        }
        const { slots, chunkBytes, ofEstimate } = await usage();
        await first.set("gain", 1.5);
        await expect
          .poll(() => page.getByLabel("Gain value").inputValue(), { timeout: 20_000 })
          .toBe("1.5");
        expect([house.contents.value, trouble, bridgeReplies > SECONDS]).toEqual([255, [], true]);
        expect(Math.abs(ofEstimate - 1)).toBeLessThan(0.25);
        expect(Math.max(slots, chunkBytes)).toBeLessThanOrEqual(0.6);
      },
    );
  },
);
