import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Sender } from "sacn";
import { afterAll, beforeAll, describe, expect, onTestFailed, onTestFinished, test } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { cli } from "../support/cli.ts";
import { connectSofie } from "../support/ember-peers.ts";
import { PEER_PROVIDERS } from "../support/ember-providers.ts";
import { Chip, eventually, uartPort } from "./chip.ts";
import { buildImage, deviceFile, NEEDS, noEmulator } from "./images.ts";
import { CHIP, HOST, startDhcp, useNetwork } from "./network.ts";

async function boot(name, device) {
  const chip = new Chip((await buildImage(name, device)).merged);
  onTestFinished(() => chip.discard());
  onTestFailed(() => console.log(chip.log));
  await chip.powerOn();
  await chip.hasAddress();
  return chip;
}

const get = async (target, path) => (await cli(["ember", "get", target, path])).stdout.trim();

describe.skipIf(noEmulator)(`UARTs and pins ${NEEDS}`, () => {
  useNetwork();
  let dhcp;
  beforeAll(() => void (dhcp = startDhcp()));
  afterAll(() => dhcp?.stop());

  test.each([1, 2])("emberplus-connection walks and drives a device on UART %d", async (port) => {
    const names = Array.from({ length: 40 }, (_, index) => `name${index}`);
    const text = { kind: "string", access: "readWrite", maxBytes: 600 };
    const device = {
      version: 1,
      name: "studio",
      tree: Object.fromEntries(names.map((name) => [name, text])),
      services: { ember: { serial: { uart: { port, receive: 5, transmit: 17 } } } },
    };
    const chip = await boot("serial", deviceFile("serial.json", JSON.stringify(device)));
    expect(chip.log).toContain(`ember   UART ${port} at 115200 baud`);

    const { client, set, complaints, close } = await connectSofie(uartPort(port));
    onTestFinished(close);
    await client.expand(client.tree);
    expect(Object.keys(client.tree[1].children)).toHaveLength(names.length);
    // Longer than the UART's FIFO and the ring behind it.
    const long = "Régie ".repeat(80);
    expect(await set("name39", long)).toBe(long);
    expect(await get(CHIP, "studio/name39")).toBe(long.trim());
    expect([complaints, chip.boots]).toEqual([[], 1]);
  });

  test("dmx-node answers, and its output's UART carries the levels of universe 1", async () => {
    const chip = await boot("dmx-node-qemu", fromRoot("examples/dmx-node"));
    expect(await get(CHIP, "node/identity/product")).toBe("Cinderwire DMX node");

    // The emulator shows no break, so packets follow each other with nothing between them.
    const wire = connect(uartPort(2), "127.0.0.1");
    let heard = Buffer.alloc(0);
    wire.on("data", (bytes) => (heard = Buffer.concat([heard, bytes])));
    const desk = new Sender({ universe: 1, iface: HOST, reuseAddr: true });
    onTestFinished(() => void (wire.destroy(), desk.close()));
    await sleep(200);

    for (const step of [7, 11]) {
      const levels = Array.from({ length: 512 }, (_, index) => (step * (index + 1)) & 0xff);
      const payload = Object.fromEntries(levels.map((level, index) => [index + 1, level]));
      const packet = Buffer.from([0, ...levels]);
      await eventually(async () => {
        await desk.send({ payload, useRawDmxValues: true });
        expect(heard.includes(Buffer.concat([packet, packet, packet]))).toBe(true);
      });
      expect(heard.indexOf(packet) % packet.length).toBe(0);
    }
    await eventually(async () => expect(await get(CHIP, "node/dmx/stage/active")).toBe("true"));
    // The output's transceiver drives the line, and the input's listens.
    expect([await chip.level(4), await chip.level(14), chip.boots]).toEqual([1, 0, 1]);
  });

  // The light starts before its console, and each console has other numbers than the last.
  test("on-air-light finds its console by name, follows it, and drives its pin", async () => {
    const source = readFileSync(fromRoot("examples/on-air-light/device.ts"), "utf8");
    const device = deviceFile("light.ts", source.replace('"127.0.0.1"', '"desk.stage"'));
    const chip = await boot("light", device);
    const shows = (level) => eventually(async () => expect(await chip.level(2)).toBe(level));
    const isLinked = (value) =>
      eventually(async () => expect(await get(`${CHIP}:9001`, "light/linked")).toBe(`${value}`));

    for (const [name, start] of PEER_PROVIDERS) {
      const desk = await start({ host: HOST, port: 9000, top: name.length, name: "studio" });
      try {
        await isLinked(true);
        await shows(0);
        for (const value of [true, false, true]) {
          desk.setOnAir(value);
          await shows(Number(value));
        }
        await chip.plugCable(false);
        desk.setOnAir(false);
        await chip.plugCable(true);
        await shows(0);
        desk.setOnAir(true);
        await shows(1);
      } finally {
        await desk.stop();
      }
      await isLinked(false);
      expect(await chip.level(2)).toBe(1);
    }
    expect(chip.boots).toBe(1);
  });

  // The emulator has no I2S and no 1-Wire line, so these show only that their drivers start.
  test.each([
    ["sound-meter", "SLM/Outputs/Source", "Input"],
    ["rack-monitor", "rack/limit", "35"],
  ])("%s answers", async (name, path, value) => {
    const chip = await boot(`${name}-qemu`, fromRoot(`examples/${name}`));
    await sleep(6000);
    expect(await get(CHIP, path)).toBe(value);
    expect(chip.log).not.toMatch(/warning|failed/i);
    expect(chip.boots).toBe(1);
  });
});
