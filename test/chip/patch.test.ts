import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Sender } from "sacn";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { onTestFailed, onTestFinished } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { launchChromium, visit } from "../support/browser.ts";
import { cli } from "../support/cli.ts";
import { Chip, eventually, uartPort } from "./chip.ts";
import { buildImage, NEEDS, noEmulator } from "./images.ts";
import { CHIP, HOST, startDhcp, useNetwork } from "./network.ts";

const UNIVERSES = [1, 7, 12];

/** Each universe has its own number in every slot. */
const packetOf = (universe) => Buffer.from([0, ...Array(512).fill(universe)]);

describe.skipIf(noEmulator)(`dmx-node is moved ${NEEDS}`, () => {
  useNetwork();
  let chip: Chip;
  let dhcp, desks, frames;

  /** Waits until the stage's UART carries a universe, and then nothing else. */
  async function carries(universe) {
    const wire = connect(uartPort(2), "127.0.0.1");
    let heard = Buffer.alloc(0);
    wire.on("data", (bytes) => (heard = Buffer.concat([heard, bytes])));
    try {
      await eventually(() => expect(heard.includes(packetOf(universe))).toBe(true));
      await sleep(1000);
      const since = heard.subarray(heard.indexOf(packetOf(universe)));
      expect(new Set(since)).toEqual(new Set([0, universe]));
    } finally {
      wire.destroy();
    }
  }

  async function remembers(universe) {
    expect(chip.boots).toBe(1);
    // A change is saved after a second, which stalls the emulator.
    await sleep(5000);
    await chip.cutPower();
    await chip.powerOn();
    await chip.hasAddress();
    await carries(universe);
  }

  beforeAll(async () => {
    const image = await buildImage("dmx-node-qemu", fromRoot("examples/dmx-node"));
    dhcp = startDhcp();
    desks = UNIVERSES.map((universe) => new Sender({ universe, iface: HOST, reuseAddr: true }));
    const payloadOf = (level) =>
      Object.fromEntries([...Array(512)].map((_, at) => [at + 1, level]));
    frames = setInterval(() => {
      UNIVERSES.forEach((universe, index) => {
        const packet = { payload: payloadOf(universe), sourceName: `Desk ${universe}` };
        desks[index].send({ ...packet, useRawDmxValues: true }).catch(() => undefined);
      });
    }, 100);
    chip = await new Chip(image.merged).powerOn();
    await chip.hasAddress();
    expect(chip.log).not.toContain("warning");
  });
  beforeEach(() => onTestFailed(() => console.log(chip.log)));
  afterAll(async () => {
    clearInterval(frames);
    desks?.forEach((desk) => desk.close());
    await chip?.discard();
    await dhcp?.stop();
  });

  test("over Ember+, follows with no restart, and remembers after a power cut", async () => {
    await carries(1);
    const { stdout, stderr } = await cli(["ember", "set", CHIP, "node/dmx/stage/universe", "7"]);
    expect(stdout, stderr).toBe("7\n");
    await carries(7);
    await remembers(7);
  });

  test("from its page, which shows the new levels and their source", async () => {
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const { page, link, trouble } = await visit(browser, `http://${CHIP}/`);
    await link("Live");
    const line = page.locator("details", { hasText: "Stage · DMX512 output" });
    await line.getByLabel("Universe").fill("12");
    await line.getByRole("button", { name: "Set" }).click();
    await carries(12);
    await line.getByText("Desk 12").waitFor();
    await line.getByRole("img", { name: "Levels" }).scrollIntoViewIfNeeded();
    await line.locator(".slot .value", { hasText: "12 (5%)" }).waitFor();
    expect(trouble).toEqual([]);
    await page.close();
    await remembers(12);
  });
});
