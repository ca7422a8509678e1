import { createSocket } from "node:dgram";
import { rm } from "node:fs/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { formatCid } from "../../../src/sacn/index.ts";
import { fromRoot } from "../../../tools/setup/sources.mjs";
import { dataPacket, fieldsOf, range } from "../../sacn/packets.ts";
import { connectSofie } from "../../support/ember-peers.ts";
import { buildProject } from "../projects.ts";
import { noSdk, projectFor, startSimulator, temporaryFolder } from "../simulator.ts";

const include = ["dmx", "key-value"].map((name) =>
  fromRoot(`hosts/xs/native/${name}/manifest.json`),
);
const PATIENCE = { timeout: 20_000, interval: 100 };
const LEVELS = range(512).map((slot) => (slot * 7) & 0xff);

const NODE = fromRoot("examples/dmx-node/device.ts");

async function start(manifest) {
  const files = await temporaryFolder();
  const simulator = await startSimulator(manifest, [`files=${files}`]);
  const socket = createSocket("udp4").bind(5570, "127.0.0.1");
  onTestFinished(async () => {
    socket.close();
    await simulator.stop();
    await rm(files, { recursive: true });
  });
  let sequence = 0;
  const play = () =>
    socket.send(dataPacket({ sequence: sequence++, slots: LEVELS }), 5568, "127.0.0.1");
  return { ...simulator, socket, play };
}

describe.skipIf(noSdk)("DMX512 on XS (needs the Moddable SDK)", { timeout: 300_000 }, () => {
  test("levels go from the network to a line and back, under a stored CID", async () => {
    const { socket, play, seen, warnings } = await start(
      await projectFor("test/sdk/dmx/firmware.ts", { include }),
    );
    const packets: any[] = [];
    socket.on("message", (bytes) =>
      packets.push({ ...fieldsOf(bytes), cid: formatCid(bytes, 22) }),
    );
    await vi.waitFor(() => (play(), expect(packets).not.toEqual([])), PATIENCE);
    expect(packets[0]).toMatchObject({ universe: 2, slots: LEVELS });
    expect(seen.text).toContain(`CID ${packets[0].cid}`);

    const terminations = () => packets.filter(({ options }) => options === 0x40).length;
    await vi.waitFor(() => expect(terminations()).toBe(3), PATIENCE);
    expect(warnings).toEqual([]);
    expect(seen.text).not.toMatch(/exception|failed|will change/i);
  });

  test("the example node runs, and shows its line over Ember+", async () => {
    const { manifest } = await buildProject(NODE, "simulator");
    const { play, seen, warnings } = await start(manifest);
    const { client, close } = await connectSofie(9000);
    const active = await client.getElementByPath("node.dmx.stage.active");
    await vi.waitFor(() => (play(), expect(active.contents.value).toBe(true)), PATIENCE);
    await close();
    expect(warnings).toEqual([]);
    expect(seen.text).not.toMatch(/exception|failed/i);
  });
});
