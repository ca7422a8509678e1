import { createSocket } from "node:dgram";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Bonjour } from "bonjour-service";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { dataPacket, range } from "../sacn/packets.ts";
import { cli } from "../support/cli.ts";
import { Chip, eventually } from "./chip.ts";
import { buildImage, NEEDS, noEmulator } from "./images.ts";
import { CHIP, HOST, STATIC, useNetwork } from "./network.ts";

const UNIVERSES = range(12);
const GROUPS = { udp4: (n) => `239.255.0.${n}`, udp6: (n) => `ff18::8300:${n.toString(16)}` };

const get = async (path) => Number((await cli(["ember", "get", CHIP, `rig/${path}`])).stdout);

let sequence = 0;

/** Sends the universes back to back, in two halves: the emulated MAC has only eleven buffers. */
async function burst(type, level) {
  const socket = createSocket(type);
  const slots = Array(512).fill(level);
  sequence++;
  const send = (universe) =>
    new Promise((sent) =>
      socket.send(dataPacket({ universe, sequence, slots }), 5568, GROUPS[type](universe), sent),
    );
  await Promise.all(UNIVERSES.slice(0, 6).map(send));
  await sleep(50);
  await Promise.all(UNIVERSES.slice(6).map(send));
  socket.close();
}

describe.skipIf(noEmulator)(`twelve universes and DNS-SD ${NEEDS}`, () => {
  useNetwork();
  let chip: Chip;
  beforeAll(async () => {
    const image = await buildImage("universes", fromRoot("test/chip/devices/universes.ts"), STATIC);
    chip = new Chip(image.merged);
    await chip.powerOn();
    await chip.hasAddress();
  });
  afterAll(() => chip?.discard());

  async function hearsAll(type, level) {
    const before = await get("sacn/counters/received");
    for (let count = 0; count < 20; count++) await Promise.all([burst(type, level), sleep(250)]);
    expect(await get("levels/u12")).toBe(level);
    const expected = before + 20 * UNIVERSES.length;
    await eventually(async () => expect(await get("sacn/counters/received")).toBe(expected), 5000);
  }

  test("groups joined before there was a link are all heard over IPv4", () => hearsAll("udp4", 4));
  test("and over IPv6", () => hearsAll("udp6", 6));

  test("and after the cable has been out", async () => {
    await chip.plugCable(false);
    await chip.plugCable(true);
    await hearsAll("udp4", 44);
  });

  test("bonjour-service finds it", async () => {
    const bonjour = new Bonjour({ interface: HOST, bind: "0.0.0.0" } as any);
    onTestFinished(() => bonjour.destroy());
    const [service] = await once(bonjour.find({ type: "ember" }) as any, "up");
    expect(service).toMatchObject({ name: "rig", port: 9000, addresses: [CHIP] });
    expect(chip.log).not.toMatch(/warning/);
  });
});
