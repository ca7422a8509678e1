import { createSocket } from "node:dgram";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { dmx } from "../../src/dmx/index.ts";
import { defineDevice, integer, node } from "../../src/index.ts";
import { settings } from "../../src/settings/index.ts";
import { webxi } from "../../src/webxi/index.ts";
import { MemoryStore } from "../../hosts/sim/index.ts";
import { dataPacket } from "../sacn/packets.ts";
import { openBox } from "../support/box.ts";
import { lacksChromium, launchChromium } from "../support/browser.ts";
import { PHONE } from "../support/finger.ts";

const poll = (read) => expect.poll(read, { timeout: 30_000 });

/** It fills more than a screen, so that the line can be scrolled out of sight. */
const lines = Array.from({ length: 40 }, (_, index) => [`line${index}`, integer()]);
const definition = defineDevice({
  name: "node",
  tree: { padding: node(Object.fromEntries(lines)) },
  services: [
    dmx({ lines: { stage: { direction: "output", universe: 1, path: "a" } } }),
    webxi(),
    settings(),
  ],
});

describe.skipIf(lacksChromium)("a DMX line on the device's page (needs Chromium)", () => {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  /** A node with a fixture on its line, and a desk that keeps sending `looks`, by universe. */
  async function open(looks, options = {}) {
    const opened = await openBox(browser, definition, options);
    const { page, cables, endpoint } = opened;
    const desk = createSocket("udp4").bind(0, "127.0.0.1");
    let sequence = 0;
    const timer = setInterval(() => {
      sequence = (sequence + 1) & 0xff;
      for (const [universe, slots] of Object.entries(looks)) {
        const packet = dataPacket({ universe: Number(universe), sequence, slots });
        desk.send(packet, endpoint("sacn").port, "127.0.0.1");
      }
    }, 100);
    onTestFinished(() => (clearInterval(timer), void desk.close()));
    const fixture = { level: 0 };
    cables.openInput({ path: "a", onPacket: (bytes, start) => (fixture.level = bytes[start + 1]) });
    const line = page.locator("details", { hasText: "Stage · DMX512 output" });
    const picture = line.getByRole("img", { name: "Levels" });
    const reading = () => line.locator(".slot .value").textContent();
    return { ...opened, fixture, line, picture, reading };
  }

  test("a node is moved to another universe, follows it, and remembers it", async () => {
    const looks = { 1: [11], 12: [120], 123: [255] };
    const store = new MemoryStore();
    const { line, picture, fixture, reading, puts, running, clock, trouble } = await open(looks, {
      store,
      context: PHONE,
    });
    await picture.scrollIntoViewIfNeeded();
    await poll(reading).toBe("11 (4%)");
    await line.getByText("Desk 1").waitFor();
    expect(await line.getByRole("slider").count()).toBe(0);

    await line.getByLabel("Universe").clear();
    await line.getByLabel("Universe").pressSequentially("123");
    await line.getByRole("button", { name: "Set" }).tap();
    await poll(() => fixture.level).toBe(255);
    await poll(reading).toBe("255 (100%)");
    expect([puts, trouble]).toEqual([["dmx/stage/universe 123"], []]);

    clock.advance(60_000);
    running.close();
    const again = await open(looks, { store });
    expect(await again.line.getByLabel("Universe").inputValue()).toBe("123");
    await poll(() => again.fixture.level).toBe(255);
  });

  test("a slot is read by tapping its cell or by typing its number", async () => {
    const slots = Array.from({ length: 512 }, (_, index) => (index + 1) % 256);
    const { line, picture, reading } = await open({ 1: slots }, { context: PHONE });
    const cells = picture.locator(".cells");
    await poll(reading).toBe("1 (0%)");
    // Rows above the picture may still be growing, and can move it from under the finger.
    await poll(async () => {
      const { width, height } = await cells.boundingBox();
      // The fourth cell of the second row, in 16 rows of 32.
      const position = { x: (3.5 * width) / 32, y: (1.5 * height) / 16 };
      await cells.tap({ position, force: true });
      return reading();
    }).toBe("36 (14%)");
    expect(await line.getByLabel("Slot").inputValue()).toBe("36");
    await line.getByLabel("Slot").fill("511");
    await poll(reading).toBe("255 (100%)");
    await line.getByLabel("Slot").fill("513");
    await poll(reading).toBe("—");
  });

  test("levels that outgrow a board's messages are fetched only while they are seen", async () => {
    const looks = { 1: Array(512).fill(200) };
    const { page, line, picture, reading, requests, device } = await open(looks, {
      roomy: false,
      context: PHONE,
    });
    await picture.scrollIntoViewIfNeeded();
    await poll(reading).toBe("200 (78%)");

    await page.evaluate("scrollTo(0, 0)");
    const fetches = () => requests.filter((url) => url.endsWith("/levels")).length;
    const packets = line.locator("[data-path$='/packets']");
    const letPacketsPass = async () => {
      const enough = device.dmx.stage.packets.get() + 100;
      await poll(async () => Number(await packets.textContent())).toBeGreaterThan(enough);
    };
    await letPacketsPass();
    const before = fetches();
    looks[1].fill(100);
    await letPacketsPass();
    expect([fetches(), await reading()]).toEqual([before, "200 (78%)"]);
    await picture.scrollIntoViewIfNeeded();
    await poll(reading).toBe("100 (39%)");
  });
});
