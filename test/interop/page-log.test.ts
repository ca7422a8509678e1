import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { runDevice } from "../../hosts/node/host.ts";
import { defineDevice, integer, node } from "../../src/index.ts";
import { webxi } from "../../src/webxi/index.ts";
import { openBox } from "../support/box.ts";
import { lacksChromium, launchChromium } from "../support/browser.ts";
import { PHONE } from "../support/finger.ts";

const ATTACK = "<img src=x onerror=alert(1)>";
const poll = (read) => expect.poll(read, { timeout: 30_000 });

/** It fills more than a screen, so that the log can be scrolled out of sight. */
const lines = Array.from({ length: 40 }, (_, index) => [`line${index}`, integer()]);
const tree = { padding: node(Object.fromEntries(lines)) };
const define = (password?) => defineDevice({ name: "box", tree, services: [webxi({ password })] });

describe.skipIf(lacksChromium)("the log on the device's page (needs Chromium)", () => {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  async function open(options: any = {}) {
    const opened = await openBox(browser, define(options.password), options);
    const { page, requests } = opened;
    const summary = page.locator("summary", { hasText: "Log" });
    return {
      ...opened,
      async toggle() {
        await summary.click();
        await summary.evaluate((element) => element.scrollIntoView());
      },
      shown: () => page.getByRole("log").locator("div").allTextContents(),
      asked: () =>
        requests.filter((url) => url.includes("/log")).map((url) => url.split("/log")[1]),
    };
  }

  /** Answers for the device, with each of `replies` in turn and then with nothing new. */
  function script(page, replies) {
    const quiet = { ...replies.at(-1), missed: false, lines: [] };
    return page.route(/\/log\b/, (route) => route.fulfill({ json: replies.shift() ?? quiet }));
  }

  test("it shows earlier lines and new ones, as text, behind the password", async () => {
    const { page, host, toggle, shown, trouble } = await open({ password: "pä ss&" });
    host.warn("Before the log was opened");
    await toggle();
    await poll(shown).toContainEqual(expect.stringMatching(/^0:\d\d:\d\d .*Before the log/));
    host.warn(ATTACK);
    await poll(shown).toContainEqual(expect.stringContaining(ATTACK));
    expect((await shown()).filter((line) => line.includes("Before"))).toHaveLength(1);
    expect([await page.locator("img").count(), trouble]).toEqual([0, []]);
  });

  test("it marks missed lines, and reads a new run from its start", async () => {
    const { page, toggle, shown, asked } = await open();
    const reply = (run, next, time, text, missed = false) => {
      return { run, next, missed, lines: [{ time, text }] };
    };
    await script(page, [
      reply(1, 4, 3.9, "One"),
      reply(1, 90, 93_787, "Two", true),
      reply(2, 95, 8, "The end of the new run"),
      reply(2, 95, 0, "All of the new run"),
    ]);
    await toggle();
    await poll(shown).toEqual([
      "0:00:03 One",
      "Some lines are missing here.",
      "26:03:07 Two",
      "The device has restarted.",
      "0:00:00 All of the new run",
    ]);
    expect(asked().slice(0, 4)).toEqual(["", "?After=4", "?After=90", ""]);
  });

  test("it keeps the last thousand lines, with the newest in view", async () => {
    const { page, toggle, shown } = await open({ context: PHONE });
    const text = (index) => `${index} ${"w".repeat(100)}`;
    const many = Array.from({ length: 1200 }, (_, index) => ({ time: 0, text: text(index) }));
    await script(page, [{ run: 1, next: 1, missed: false, lines: many }]);
    await toggle();
    await poll(async () => (await shown()).length).toBe(1000);
    expect((await shown())[0]).toContain(text(200));
    const box = await page.getByRole("log").boundingBox();
    expect((await page.getByText(text(1199)).boundingBox()).y).toBeLessThan(box.y + box.height);
    expect(box.x + box.width).toBeLessThan(PHONE.viewport.width);
  });

  test("it is asked for only while it is open, on the screen and in front", async () => {
    const { page, toggle, asked, link } = await open({ context: PHONE });
    await script(page, [{ run: 1, next: 0, missed: false, lines: [] }]);
    await page.clock.install();
    const hideTab = (hidden) =>
      page.evaluate(
        `void Object.defineProperty(document, "hidden", { value: ${hidden}, configurable: true })`,
      );
    /** Lets more than one period of polling pass in the page. */
    const expectNoRequest = async () => {
      await link("Live");
      const before = await page.evaluate("asked");
      await page.clock.runFor(2500);
      expect(await page.evaluate("asked")).toBe(before);
    };
    const expectRequest = () => poll(() => asked().length).toBeGreaterThan(asked().length);
    await page.evaluate(`{
      const plain = fetch;
      window.asked = 0;
      window.fetch = (url, options) => ((asked += url.pathname === "/log"), plain(url, options));
    }`);

    await expectNoRequest();
    expect(asked()).toEqual([]);
    await toggle();
    await expectRequest();
    await hideTab(true);
    await expectNoRequest();
    await hideTab(false);
    await expectRequest();
    await page.evaluate("scrollTo(0, 0)");
    await expectNoRequest();
    await toggle();
    await expectNoRequest();
  });

  test("an open page says so when its box comes back in safe mode", async () => {
    const { page, running, endpoint } = await open();
    running.close();
    const { device } = await runDevice(define(), {
      ports: { webxi: endpoint("webxi").port },
      overrides: { safeMode: true },
      warn() {},
    });
    onTestFinished(() => device.close());
    await page.getByText("This box is in safe mode").waitFor();
  });

  test("a host with no log is asked once", async () => {
    const { page, toggle, asked } = await open({ log: undefined });
    await page.clock.install();
    await toggle();
    await page.getByText("This device keeps no log.").waitFor();
    await page.clock.runFor(2500);
    expect(asked()).toEqual([""]);
  });
});
