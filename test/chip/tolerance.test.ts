import { createSocket } from "node:dgram";
import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { EmberClient } from "../../hosts/node/index.ts";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { onTcp } from "../ember/consumer/peer-on-tcp.ts";
import { node, parameter, ScriptedPeer } from "../ember/consumer/scripted-peer.ts";
import { dataPacket } from "../sacn/packets.ts";
import { fromHex, toHex } from "../support/hex.ts";
import { escapedFrame } from "../support/s101.ts";
import { Chip, eventually } from "./chip.ts";
import { buildImage, NEEDS, noEmulator } from "./images.ts";
import { CHIP, HOST, STATIC, useNetwork } from "./network.ts";

function udp() {
  const socket = createSocket("udp4");
  onTestFinished(() => void socket.close());
  return socket;
}

function tcp(port) {
  const socket = connect(port, CHIP).on("error", () => undefined);
  onTestFinished(() => void socket.destroy());
  return socket;
}

describe.skipIf(noEmulator)(`peers that slip ${NEEDS}`, () => {
  useNetwork();
  let chip: Chip;
  let client: EmberClient;
  const get = (path) => client.get(`box/${path}`);
  const becomes = (path, value) => eventually(async () => expect(await get(path)).toBe(value));

  beforeAll(async () => {
    const image = await buildImage("tolerant", fromRoot("test/chip/devices/tolerant.ts"), STATIC);
    chip = await new Chip(image.merged).powerOn();
    await chip.hasAddress();
    client = await EmberClient.connect({ host: CHIP });
  });
  afterAll(() => (client?.close(), chip?.discard()));

  test("follow says what is wrong, outlasts dropped requests, and clamps", async () => {
    await chip.shows(`follow: ${HOST}:9000 does not answer`);
    const desk = new ScriptedPeer([node(1, "desk", [parameter(1, "gain", -128.5)])]);
    let asked = 0;
    desk.onDirectory = (path) => path.length > 0 && ++asked <= 2;
    await onTcp(desk, 9000, HOST);
    await becomes("dimmer", -60);
    await chip.shows("follow: the provider has no desk/gian");

    // Parameter 1.1 has the value -5, in contents that have both a length and an end.
    desk.send("6017 6b15 a013 6911 a0040d020101 a109 3107 a2030201fb 0000");
    await becomes("dimmer", -5);
  });

  test("a keep-alive with no version byte is answered", async () => {
    const socket = tcp(9000);
    socket.write(fromHex(escapedFrame(fromHex("00 0e 01"))));
    expect(toHex((await once(socket, "data"))[0])).toBe("fe000e0201fddcceff");
  });

  test("a desk whose number is always 0 holds the stage against its clone", async () => {
    const [desk, clone] = [udp(), udp()];
    const seen = new Set();
    for (let frame = 0; frame < 240; frame++) {
      desk.send(dataPacket({ priority: 150, slots: [200] }), 5568, CHIP);
      clone.send(dataPacket({ priority: 100, sequence: frame, slots: [9] }), 5568, CHIP);
      if (frame > 80 && frame % 10 === 0) seen.add(await get("level"));
      await sleep(25);
    }
    expect(seen).toEqual(new Set([200]));
    expect(await get("sacn/counters/sequenceSlips")).toBeGreaterThan(0);
    expect(await get("sacn/counters/sharedCids")).toBeGreaterThan(0);
  });

  test("a clone that is truly at 25 °C reads so, under an id as Linux prints it", () =>
    becomes("sensors/inlet/temperature", 25));

  test("the bridge obeys a message with padding after it", async () => {
    udp().send(fromHex("C2 CF 59 A0 01 01 FF FF FF FF"), 19970, CHIP);
    await becomes("onAir", true);
  });

  const statusWith = async (password) =>
    (await fetch(`http://${CHIP}/WebXi/Applications/box/onAir?Password=${password}`)).status;

  test("clients that trickle give way to one that does not", async () => {
    const head = "PUT /WebXi/Applications/box?Password=sesame HTTP/1.1\r\nContent-Length: 99\r\n";
    const tricklers = [1, 2, 3, 4].map(() => tcp(80));
    for (const socket of tricklers) socket.write(`${head}Host: ${CHIP}\r\n\r\n`);
    for (let second = 0; second < 4; second++) {
      await sleep(1000);
      for (const socket of tricklers) socket.write(" ");
    }
    expect(await statusWith("sesame")).toBe(200);
  });

  test("wrong passwords are slowed, and nothing has restarted", async () => {
    const statuses = new Set();
    for (let guess = 0; guess < 30; guess++) statuses.add(await statusWith(`guess${guess}`));
    expect(statuses).toEqual(new Set([401, 429]));
    expect(chip.boots).toBe(1);
  });
});
