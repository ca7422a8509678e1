import { createSocket } from "node:dgram";
import { setTimeout as sleep } from "node:timers/promises";
import { EmberClient as EvsClient } from "node-emberplus";
import { Sender } from "sacn";
import { afterAll, beforeAll, describe, expect, onTestFailed, onTestFinished, test } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { exerciseBridge } from "../bridge/demo.ts";
import { launchChromium, visit } from "../support/browser.ts";
import { cli } from "../support/cli.ts";
import { connectSofie, exerciseWithEvs, exerciseWithSofie } from "../support/ember-peers.ts";
import { fromHex } from "../support/hex.ts";
import { Chip, eventually, valueAt } from "./chip.ts";
import { buildImage, NEEDS, noEmulator } from "./images.ts";
import { CHIP, HOST, startDhcp, startSntp, useNetwork } from "./network.ts";

/** The figures in the docs come from SHOW_SECONDS=600. */
const SECONDS = Number(process.env.SHOW_SECONDS ?? 30);

/** Twice the segment lifetime, after which lwIP frees a closed connection, and a refresh. */
const SETTLING_TIME = 13_000;

async function settledDiagnostics() {
  await sleep(SETTLING_TIME);
  return valueAt("studio/diagnostics");
}

/** Plays the show for `SECONDS`, and has closed every connection when it returns. */
async function playShow() {
  const seen = { sets: 0, meterValues: 0, bridgeReplies: 0, houseLevels: new Set() };
  const sofie = await connectSofie(9000, CHIP);
  await sofie.client.expand(sofie.client.tree);
  sofie.client.on("streamUpdate", () => seen.meterValues++);
  await sofie.client.subscribe(await sofie.find("meter"));
  const house = await sofie.find("lights/house");

  const evs: any = new EvsClient({ host: CHIP, port: 9000, timeoutValue: 5000 });
  await evs.connectAsync();
  await evs.expandAsync();
  const [count, mode] = ["1.5", "1.6"].map((path) => evs.root.getElementByPath(path));

  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const { page, link, trouble } = await visit(browser, `http://${CHIP}/`);
  await link("Live");

  const desk = new Sender({ universe: 1, iface: HOST, reuseAddr: true });
  const bridge = createSocket("udp4").on("message", () => seen.bridgeReplies++);
  let frame = 0;
  const frames = setInterval(() => {
    void desk.send({ payload: { 1: 1 + (frame++ % 100), 512: 100 }, sourceName: "Desk" });
    if (frame % 10 === 0) bridge.send(fromHex("C2 CF 59 A0 00 FF"), 19970, CHIP);
  }, 25);
  try {
    for (let step = 0, end = Date.now() + 1000 * SECONDS; Date.now() < end; step++) {
      // Neither is a setting. Saving one stalls the emulator for longer than the 500 ms in which
      // emberplus-connection wants its keep-alive answered.
      expect(await sofie.set("frames", 1000 + step)).toBe(1000 + step);
      await evs.setValueAsync(mode, step % 2 === 0 ? 2 : 0);
      seen.sets += 2;
      // Each hears of the other's change, and so does the page.
      await eventually(async () => {
        expect(count.contents.value).toBe(1000 + step);
        expect((await sofie.find("mode")).contents.value).toBe(mode.contents.value);
        expect(await page.getByLabel("Frames").inputValue()).toBe(String(1000 + step));
      }, 5000);
      seen.houseLevels.add(house.contents.value);
      await sleep(400);
    }
  } finally {
    clearInterval(frames);
    await sleep(500);
    desk.close();
    bridge.close();
  }
  expect([trouble, sofie.complaints]).toEqual([[], []]);
  await page.goto("about:blank");
  await Promise.all([sofie.close(), evs.disconnectAsync()]);
  return { ...seen, houseLevels: seen.houseLevels.size, frames: frame };
}

describe.skipIf(noEmulator)(`the demo on the emulated chip ${NEEDS}`, () => {
  useNetwork();
  let chip: Chip, dhcp;
  beforeAll(async () => {
    chip = new Chip((await buildImage("studio-qemu", fromRoot("examples/studio"))).merged);
  });
  afterAll(async () => {
    await chip?.discard();
    await dhcp?.stop();
  });

  test("is ready with no address, and takes one from a server that starts 30 s late", async () => {
    await chip.powerOn();
    await sleep(30_000);
    expect(chip.log).toMatch(/^Ethernet is up$/m);
    expect(chip.log).not.toMatch(/^address/m);
    dhcp = startDhcp(`--dhcp-option=option:ntp-server,${HOST}`);
    await chip.hasAddress();
    expect(await valueAt("studio/label")).toBe("Studio A");
    expect(chip.boots).toBe(1);
    expect(dhcp.seen.text).toMatch(/DHCPACK.* studio$/m);
  });

  test("logs what it is, its endpoints and its address, and takes the time", async () => {
    const sntp = await startSntp(new Date("2031-05-06T07:08:00Z"));
    onTestFinished(sntp.stop);
    await chip.cutPower();
    await chip.powerOn();
    await chip.hasAddress();
    expect(chip.log.slice(chip.log.indexOf("Cinderwire")).split("\n")).toEqual([
      expect.stringMatching(/^Cinderwire \d+\.\d+\.\d+ for qemu, build [\da-f]+$/),
      "device studio",
      "ember   TCP port 9000",
      "sacn    UDP port 5568",
      "bridge  UDP port 19970",
      "webxi   TCP port 80",
      "ready",
      "Ethernet is up",
      `address ${CHIP}`,
      "",
    ]);
    const time = async () => (await fetch(`http://${CHIP}/WebXi/Device/Time`)).json();
    await eventually(async () => expect(await time()).toMatch(/^2031-05-06T07:0/));
  });

  test("emberplus-connection walks and drives it", () => exerciseWithSofie(9000, 9000, CHIP));
  test("node-emberplus walks and drives it", () => exerciseWithEvs(9000, 9000, CHIP));
  test("its bridge shares the tree and the sensors", () => exerciseBridge(19970, 9000, CHIP));

  test("a WebXi stream comes on a port of its own", async () => {
    const args = ["webxi", "stream", `${CHIP}:80`, "meter", "--count", "5"];
    const { status, stdout, stderr } = await cli(args);
    expect([status, stderr]).toEqual([0, ""]);
    expect(stdout.trim().split("\n").length).toBeGreaterThanOrEqual(5);
  });

  test(
    "serves two consumers, a desk, the bridge and its page at once, and gives all memory back",
    { timeout: 1000 * (SECONDS + 300) },
    async () => {
      onTestFailed(() => console.log(chip.log));
      const before = await settledDiagnostics();
      const seen = await playShow();
      const after = await settledDiagnostics();
      const sacn = await valueAt("studio/sacn/counters");
      console.log({ seconds: SECONDS, seen, sacn, before, after });

      expect(chip.boots).toBe(1);
      expect(after.freeMemory).toBe(before.freeMemory);
      expect(after).toMatchObject({ warnings: 0, applicationFaults: 0, refusedConnections: 0 });
      expect(sacn).toMatchObject({ received: seen.frames, missed: 0 });
      expect(seen.meterValues).toBeGreaterThan(10 * SECONDS);
      expect(seen.bridgeReplies).toBe(Math.floor(seen.frames / 10));
      expect(seen.houseLevels).toBeGreaterThan(10);
    },
  );
});
