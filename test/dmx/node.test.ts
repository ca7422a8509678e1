// A DMX node on Node's own sockets, on loopback, with its line on a cable in memory.

import { createSocket } from "node:dgram";
import { join } from "node:path";
import { EmberClient } from "node-emberplus";
import { expect, onTestFinished, test, vi } from "vitest";
import { NodeClock } from "../../hosts/node/clock.ts";
import { runDevice } from "../../hosts/node/host.ts";
import { WebXiClient } from "../../hosts/node/webxi/client.ts";
import { VirtualDmxLines } from "../../hosts/sim/dmx.ts";
import { dmx } from "../../src/dmx/index.ts";
import { ember } from "../../src/ember/index.ts";
import { defineDevice } from "../../src/index.ts";
import { settings } from "../../src/settings/index.ts";
import { webxi } from "../../src/webxi/index.ts";
import { dataPacket } from "../sacn/packets.ts";
import { NO_WAITING } from "../sacn/stage.ts";
import { scratchFolder } from "../support/folder.ts";

const HOST = "127.0.0.1";
const PATIENCE = 20_000;
const eventually = (check) => vi.waitFor(check, { timeout: PATIENCE });

const { folder } = scratchFolder();
const lines = { stage: { direction: "output", universe: 1, path: "stage" } } as const;
const definition = defineDevice({
  name: "node",
  tree: {},
  services: [ember(), webxi(), dmx({ ...NO_WAITING, lines }), settings({ announce: false })],
});

/** A desk gives it universes 1 and 7, each with its number in every slot. */
async function startNode(state) {
  const cables = new VirtualDmxLines(new NodeClock());
  const fixture = { level: 0 };
  cables.openInput({ path: "stage", onPacket: (bytes) => (fixture.level = bytes[512]) });
  const ports = { ember: 0, webxi: 0, sacn: 0 };
  const options = { state, ports, overrides: { dmx: cables }, warn() {} };
  const { device, endpoints } = await runDevice(definition, options);
  const portOf = (name) => endpoints.find(({ service }) => service === name)!.port!;

  const desk = createSocket("udp4").bind(0, HOST);
  let sequence = 0;
  const playing = setInterval(() => {
    sequence++;
    for (const universe of [1, 7]) {
      const slots = Array(512).fill(universe);
      desk.send(dataPacket({ universe, sequence, slots }), portOf("sacn"), HOST);
    }
  }, 50);
  onTestFinished(() => (clearInterval(playing), desk.close(), device.close()));
  return { device, portOf, shows: (level) => eventually(() => expect(fixture.level).toBe(level)) };
}

async function moveOverEmber(portOf) {
  const client: any = new EmberClient({
    host: HOST,
    port: portOf("ember"),
    timeoutValue: PATIENCE,
  });
  await client.connectAsync();
  try {
    const find = (name) => client.getElementByPathAsync(`node/dmx/stage/${name}`);
    const levels = await find("levels");
    await client.setValueAsync(await find("universe"), 7);
    await eventually(() => expect([...levels.contents.value]).toEqual(Array(512).fill(7)));
  } finally {
    await client.disconnectAsync();
  }
}

async function moveOverWebXi(portOf) {
  const client = new WebXiClient({ host: HOST, port: portOf("webxi") });
  await client.put("Applications/node/dmx/stage", { universe: 7 });
  await eventually(async () => {
    expect(await client.get("Applications/node/sacn/moved/universe7/source1/name")).toBe("Desk 1");
  });
}

test.each([
  ["Ember+", moveOverEmber],
  ["WebXi", moveOverWebXi],
])("a node that is moved over %s follows, also after a restart", async (protocol, move) => {
  const state = join(folder, protocol);
  const first = await startNode(state);
  await first.shows(1);
  await move(first.portOf);
  await first.shows(7);
  first.device.close();
  await (await startNode(state)).shows(7);
});
