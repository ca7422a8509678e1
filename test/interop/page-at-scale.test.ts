import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import studio from "../../examples/studio/device.ts";
import { runDevice } from "../../hosts/node/index.ts";
import { devicePage } from "../../hosts/node/page.ts";
import { sampleBus, simulatedBuses } from "../../hosts/sim/index.ts";
import { boolean, enumeration, func, integer, matrix, node } from "../../src/index.ts";
import { real, setOnline, string, trigger } from "../../src/index.ts";
import { lacksChromium, launchChromium, visit } from "../support/browser.ts";
import { atRest, fingerOn, PHONE } from "../support/finger.ts";
import { served } from "../webxi/served.ts";

const DESK = { viewport: { width: 1440, height: 900 } };
const access = "readWrite";
const poll = (read) => expect.poll(read, { timeout: 30_000 });
const upTo = (count, make) => Array.from({ length: count }, (_, index) => make(index + 1));
const numbered = (name, count, make) =>
  Object.fromEntries(upTo(count, (number) => [name + number, make(number)]));
const gain = () => real({ min: -128, max: 15, unit: "dB", decimals: 1, access });
/** Enough above and below a control for the page to scroll either way. */
const padding = () => node(numbered("line", 30, () => integer()));

const router = (size, source = (number) => `Studio camera ${number} ISO feed`) =>
  matrix({
    targets: size,
    sources: size,
    labels: {
      targets: upTo(size, (number) => `Control room ${number} monitor wall`),
      sources: upTo(size, source),
      maxBytes: 80,
    },
  });

const channels = () =>
  numbered("channel", 50, (number) =>
    node({
      name: string({ default: number === 7 ? "Kick" : "", access }),
      gain: gain(),
      mute: boolean({ access }),
      ...numbered("send", 7, gain),
    }),
  );

/** The headings that are wholly in view, and whether any of each one's text is cut off. */
const headingsInView = (page, scope) =>
  page.locator(`.matrix [scope=${scope}] span`).evaluateAll((spans) =>
    spans.flatMap((span) => {
      const { left, top, width, height } = span.getBoundingClientRect();
      const seen = span.contains(
        span.ownerDocument.elementFromPoint(left + width / 2, top + height / 2),
      );
      const cut = span.scrollWidth > span.clientWidth || span.scrollHeight > span.clientHeight;
      return seen ? [{ text: span.innerText, cut }] : [];
    }),
  );

/** The names of elements as they lie on the page, by rows from the top and then from the left. */
const asTheyLie = (locator) =>
  locator.evaluateAll((elements) =>
    elements
      .map((element) => ({ name: element.textContent, box: element.getBoundingClientRect() }))
      .sort((a, b) => a.box.top - b.box.top || a.box.left - b.box.left)
      .map(({ name }) => name),
  );

async function colourOf(lamp) {
  const text = await lamp.evaluate((element) => {
    const { getComputedStyle } = element.ownerDocument.defaultView;
    return getComputedStyle(element, "::before").backgroundColor;
  });
  const [red, green, blue] = text.match(/\d+/g).map(Number);
  return { [red]: "red", [green]: "green", [blue]: "blue" }[Math.max(red, green, blue)];
}

describe.skipIf(lacksChromium)("the page (needs Chromium)", () => {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  /** `writes` gathers what the page asks to change. `prepare` gets the page before it loads. */
  async function open(tree, screen, { options = {}, prepare = undefined as any } = {}) {
    const box = await served(tree, options, { page: devicePage });
    const visited = await visit(browser, "about:blank", screen);
    const { page, link } = visited;
    const writes: string[] = [];
    page.on("request", (request) => request.method() === "PUT" && writes.push(request.url()));
    await prepare?.(page);
    await page.goto(box.url);
    await link("Live");
    return { ...box, ...visited, writes, touch: await fingerOn(page) };
  }

  describe("under a finger", () => {
    async function openControls(screen: object = PHONE) {
      const controls = node({
        gain: gain(),
        mute: boolean({ access }),
        mode: enumeration(["Off", "Live"], { access }),
        input: enumeration(["Mic", "Line", "AES", "MADI", "Dante"], { access }),
        delay: integer({ access }),
        reset: trigger(),
        recall: func({ args: { scene: integer({ min: 1, max: 9 }) } }),
      });
      const opened = await open({ above: padding(), controls, below: padding() }, screen);
      const fader = opened.page.getByRole("slider", { name: "Gain" });
      return { ...opened, fader, controls: opened.device.controls };
    }

    test("a vertical swipe that starts on a fader scrolls, and writes nothing", async () => {
      const { page, fader, touch, controls, writes } = await openControls();
      const THUMB = 128 / 143;
      const swipes = [
        [0.3, [[0, -120]]],
        [THUMB, [[0, 120]]],
        [0.6, [[-50, -120]]],
        [
          THUMB,
          [
            [8, 0],
            [-10, -120],
          ],
        ],
        [
          0.3,
          [
            [0, -40],
            [80, -60],
          ],
        ],
      ] as const;
      for (const [at, moves] of swipes) {
        await touch(fader, moves, { at });
        expect([controls.gain.get(), writes, await fader.inputValue()]).toEqual([0, [], "0"]);
        const { y } = await fader.boundingBox();
        expect(Math.abs(y - (await page.evaluate("innerHeight / 2")))).toBeGreaterThan(40);
      }
    });

    test("a tap on the track, a slant and a cancelled touch leave a fader alone", async () => {
      const { fader, touch, writes } = await openControls();
      await touch(fader, [], { at: 0.2 });
      await touch(fader, [[60, 50]], { at: 0.2 });
      await touch(fader, [[5, 0]], { at: 0.2, ending: "touchCancel" });
      expect([writes, await fader.inputValue()]).toEqual([[], "0"]);
    });

    test("a sideways drag moves a fader from where it stood, wherever it starts", async () => {
      const { fader, touch, controls } = await openControls();
      const perPixel = 143 / (await fader.boundingBox()).width;
      await touch(fader, [[-48, 0]], { at: 0.5 });
      await poll(() => controls.gain.get()).toBe(Number(await fader.inputValue()));
      expect(controls.gain.get()).toBeLessThan(-24 * perPixel);
      expect(controls.gain.get()).toBeGreaterThan(-48 * perPixel);
      // Once it is held, the finger may stray.
      await touch(
        fader,
        [
          [30, 0],
          [120, 80],
        ],
        { at: 0.1 },
      );
      await poll(() => controls.gain.get()).toBe(15);
    });

    test("a drag that is cancelled does not bring the old level back", async () => {
      const { fader, touch, controls } = await openControls();
      await touch(fader, [[-60, 0]], { at: 0.9, ending: "touchCancel" });
      const reached = Number(await fader.inputValue());
      expect(reached).toBeLessThan(-20);
      await poll(() => controls.gain.get()).toBe(reached);
      await fader.press("ArrowRight");
      await poll(() => controls.gain.get()).toBeCloseTo(reached + 0.1);
    });

    test("no other control writes under a swipe, and each works at a tap", async () => {
      const { page, touch, writes } = await openControls();
      const tapped = [
        page.getByRole("switch", { name: "Mute" }),
        page.getByRole("radio", { name: "Live" }),
        page.getByRole("button", { name: "Reset" }),
        page.getByRole("button", { name: "Recall" }),
      ];
      for (const control of [...tapped, page.getByLabel("Input"), page.getByLabel("Delay")]) {
        await touch(control, [[0, -60]]);
        await touch(control, [], { ending: "touchCancel" });
      }
      expect(writes).toEqual([]);
      for (const control of tapped) await touch(control, []);
      await poll(() => writes.map((url) => url.match(/\w+$/)?.[0])).toEqual([
        "mute",
        "mode",
        "reset",
        "recall",
      ]);
    });

    test("panning a matrix switches nothing, and a tap switches one crosspoint", async () => {
      const { page, touch, writes, device } = await open({ router: router(64) }, PHONE);
      const name = "Studio camera 3 ISO feed to Control room 5 monitor wall";
      const cell = page.getByRole("button", { name });
      await touch(cell, [[-90, 0]]);
      await touch(cell, [[0, -90]]);
      expect(writes).toEqual([]);
      await touch(cell, []);
      await poll(() => device.router.sourceOf(4)).toBe(2);
      expect([writes.length, (await cell.boundingBox()).width >= 30]).toEqual([1, true]);
    });

    test("the wheel over a focused control scrolls, and writes nothing", async () => {
      const { page, fader, writes } = await openControls(DESK);
      const labels = ["Gain value", "Input", "Delay"];
      for (const control of [fader, ...labels.map((label) => page.getByLabel(label))]) {
        await control.focus();
        await control.hover();
        await page.mouse.wheel(0, 100);
        await atRest(page);
        await control.blur();
      }
      expect(writes).toEqual([]);
      expect(await page.evaluate("scrollY")).toBeGreaterThan(0);
    });

    test("a mouse takes the thumb without moving it, and a click beside it moves it", async () => {
      const { fader, controls, writes } = await openControls(DESK);
      const { width, height } = await fader.boundingBox();
      await fader.click({ position: { x: (128 / 143) * (width - 14) + 11, y: height / 2 } });
      expect(writes).toEqual([]);
      await fader.click();
      await poll(() => Math.abs(controls.gain.get() + 56.5)).toBeLessThan(1);
    });

    test("a held Enter fires a trigger once", async () => {
      const { page, writes } = await openControls(DESK);
      await page.getByRole("button", { name: "Reset" }).focus();
      for (let repeat = 0; repeat < 5; repeat++) await page.keyboard.down("Enter");
      await page.getByText("Done").waitFor();
      expect(writes).toHaveLength(1);
    });
  });

  describe("with a large matrix", () => {
    test("64 by 64 shows at least 32 columns at 1,440 px, which can be told apart", async () => {
      const { page } = await open({ gain: gain(), router: router(64) }, DESK);
      const columns = await headingsInView(page, "col");
      expect(columns.length).toBeGreaterThanOrEqual(32);
      expect(columns).toEqual(
        upTo(columns.length, (number) => ({
          text: `Studio camera ${number} ISO feed`,
          cut: false,
        })),
      );
    });

    test.each([
      ["desk", DESK],
      ["phone", PHONE],
    ])("labels too long for a %s keep the words in which they differ", async (_, screen) => {
      const side = (number) => (number % 2 ? "left" : "right");
      const source = (number) =>
        `Outside broadcast van ${(number + 1) >> 1} embedded audio ${side(number)} before fader`;
      const { page } = await open({ router: router(64, source) }, screen);
      const [columns, rows] = [
        await headingsInView(page, "col"),
        await headingsInView(page, "row"),
      ];
      const keeps = (pattern) => ({ text: expect.stringMatching(pattern), cut: false });
      expect(columns.slice(0, 4)).toEqual(
        [/1.*left/, /1.*right/, /2.*left/, /2.*right/].map(keeps),
      );
      expect(rows.slice(0, 3)).toEqual([/1/, /2/, /3/].map(keeps));
      expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(
        screen.viewport.width,
      );
    });

    test("of 1,024 by 1,024 only the part in view is drawn, and keys reach it all", async () => {
      const { page, device, trouble } = await open({ router: router(1024) }, DESK);
      const name = (source, target) =>
        `Studio camera ${source} ISO feed to Control room ${target} monitor wall`;
      await page.getByLabel(name(1, 1)).press("End");
      for (const key of ["PageDown", "PageDown", "PageDown", "ArrowUp", "ArrowLeft", "Enter"]) {
        await page.keyboard.press(key);
      }
      await poll(() => device.router.sourceOf(47)).toBe(1022);
      expect((await headingsInView(page, "col")).at(-1).text).toContain("1024");
      expect((await headingsInView(page, "row")).map(({ text }) => text)).toContain(
        "Control room 48 monitor wall",
      );

      device.router.connect(1023, 500);
      await page.locator(".grid").evaluate((grid) => grid.scrollTo(0, grid.scrollHeight));
      await page.locator("[scope=row]", { hasText: "room 1024 " }).click();
      await page.getByLabel(name(501, 1024)).and(page.locator("[aria-pressed=true]")).click();
      await poll(() => device.router.sourceOf(1023)).toBe(undefined);
      expect(await page.locator(".matrix button").count()).toBeLessThan(3000);
      expect([await page.locator(".matrix [tabindex='0']").count(), trouble]).toEqual([1, []]);
    });

    test("a label that changes in the middle of a click does not lose the click", async () => {
      const { page, device } = await open({ router: router(12) }, DESK);
      await page.getByLabel("Studio camera 3 ISO feed to Control room 5 monitor wall").hover();
      await page.mouse.down();
      device.router.labels[0].sources.set(2, "Drone");
      await page.getByLabel("Drone to Control room 5 monitor wall").waitFor();
      await page.mouse.up();
      await poll(() => device.router.sourceOf(4)).toBe(2);
    });

    test("filters narrow both sides, and a click then switches what it names", async () => {
      const signals = upTo(100, (number) => 10 * number);
      const tree = { router: matrix({ targets: signals, sources: signals, labels: {} }) };
      const { page, device } = await open(tree, DESK);
      device.router.labels[0].sources.set(900, "Talkback");
      await poll(() => page.getByLabel("s900", { exact: true }).inputValue()).toBe("Talkback");
      await page.getByLabel("Filter 100 targets").fill("770");
      await page.getByLabel("Filter 100 sources").fill("talk");
      await page.locator(".matrix button").click();
      await poll(() => device.router.sourceOf(770)).toBe(900);
      await page.getByLabel("Filter 100 targets").fill("no such thing");
      expect(await page.locator(".matrix button").count()).toBe(0);
    });
  });

  describe("with 500 parameters", () => {
    const shapes = [
      ["as cards", channels, ".card h2"],
      ["under one node", () => ({ inputs: node(channels()) }), "summary"],
    ] as const;

    test.each(shapes)("channels %s lie in reading order", async (_, tree, heading) => {
      const { page } = await open(tree(), DESK);
      const headings = page.locator(heading);
      const names = upTo(50, (number) => `Channel ${number}`);
      expect(await asTheyLie(headings)).toEqual([...names, "Log"]);
      expect((await headings.nth(2).boundingBox()).y).toBe(
        (await headings.first().boundingBox()).y,
      );
    });

    test.each(shapes)("the search finds one of the channels %s", async (_, tree) => {
      const { page, device, requests } = await open(tree(), DESK);
      const search = page.getByRole("searchbox", { name: "Search" });
      expect(await search.count()).toBe(1);
      const loaded = requests.length;
      const faders = page.locator("[type=range]:visible");
      await page.keyboard.type("/GAIN channel 1");
      expect(await faders.count()).toBe(1);
      await search.fill("channel 1");
      expect(await faders.count()).toBe(8);
      await search.fill("gain 19");
      expect(await page.locator("[data-path$='channel19/gain']").isVisible()).toBe(true);
      await search.fill("kick gain");
      expect(requests.slice(loaded).filter((url) => !url.includes("/Streams/"))).toEqual([]);
      await faders.press("ArrowLeft");
      await poll(() => (device.inputs ?? device).channel7.gain.get()).toBe(-0.1);
      await search.fill("(.*");
      await page.getByText("Nothing matches “(.*”.").waitFor();
      await search.fill("");
      expect(await faders.count()).toBe(400);
    });

    test.each([
      ["desk", DESK],
      ["phone", PHONE],
    ])("on a %s the index leads to a channel, and stays at hand", async (_, screen) => {
      const { page } = await open(channels(), screen);
      const index = page.getByRole("navigation", { name: "Index" });
      expect(await index.getByRole("link", { name: "Channel" }).count()).toBe(50);
      await index.getByRole("link", { name: "Channel 37" }).click();
      const { y, height } = await index.boundingBox();
      const card = await page.getByRole("region", { name: "Channel 37" }).boundingBox();
      expect([y > 0, card.y >= y + height, card.y < y + height + 40]).toEqual([true, true, true]);
      await page.keyboard.press("Tab");
      expect(await page.locator("[data-path$='channel37/name'] :focus").count()).toBe(1);
    });

    test("the search opens a folded branch, folds it again, and sees new values", async () => {
      const tree = { setup: node({ delays: node(numbered("output", 20, () => integer())) }) };
      const { page, device } = await open(tree, DESK);
      const search = page.getByRole("searchbox", { name: "Search" });
      await search.fill("output 12");
      device.setup.delays.output12.set(480);
      await poll(() => page.locator(".row:visible").allTextContents()).toEqual(["Output 12480"]);
      await search.fill("");
      expect(await page.locator("details[open]").count()).toBe(0);
    });

    test("loading them takes few requests, and a burst of news one at a time", async () => {
      let [active, most] = [0, 0];
      const prepare = (page) =>
        page.route(/\/Applications\/box\//, async (route) => {
          most = Math.max(most, ++active);
          const response = await route.fetch();
          active--;
          await route.fulfill({ response });
        });
      const { page, device, requests } = await open(channels(), DESK, { prepare });
      expect(requests.filter((url) => /^http(?!.*Streams\/)/.test(url)).length).toBeLessThan(8);
      upTo(12, (number) => setOnline(device[`channel${number}`], false));
      await poll(() => page.locator("fieldset:disabled").count()).toBe(12);
      expect(most).toBe(1);
    });
  });

  describe.each(["light", "dark"])("in %s colours", (colorScheme) => {
    test("a sensor that is present is green", async () => {
      const ports = { ember: 0, sacn: 0, bridge: 0, webxi: 0 };
      const overrides = { onewire: simulatedBuses([sampleBus({ now: Date.now })]) };
      const { device, endpoints } = await runDevice(studio, { ports, overrides, warn() {} });
      onTestFinished(() => device.close());
      const { url } = endpoints.find(({ service }) => service === "webxi")!;
      const { page } = await visit(browser, url, { colorScheme });
      const lamp = page.locator("[data-path$='/present']", { hasText: "Yes" }).first();
      expect(await colourOf(lamp)).toBe("green");
    });

    test("a lamp or a meter whose meaning is unknown is neither green nor red", async () => {
      const tree = {
        smoke: node({ present: boolean({ default: true }) }),
        battery: real({ min: 0, max: 100, unit: "%", stream: true }),
      };
      const { page } = await open(tree, { colorScheme });
      expect(await colourOf(page.getByText("Yes"))).toBe("blue");
      const paint = await page.evaluate(
        `getComputedStyle(document.querySelector(".bar")).background`,
      );
      const colours = [...paint.matchAll(/rgb\((\d+), (\d+), (\d+)\)/g)];
      const isWarmOrGreen = ([, red, green, blue]) => Math.max(red, green) > Number(blue) + 20;
      expect([colours.length > 0, colours.filter(isWarmOrGreen)]).toEqual([true, []]);
    });
  });

  describe("says Live only over fresh values", () => {
    const shownGain = (page) => page.getByLabel("Gain value").inputValue();
    const streamsMade = (requests) => requests.filter((url) => url.endsWith("/Streams")).length;

    test("a stream that stops delivering is replaced, though the device still has it", async () => {
      let sockets = 0;
      const prepare = (page) =>
        page.routeWebSocket(/Streams/, (socket) => {
          const server = socket.connectToServer();
          if (sockets++ === 0) server.onMessage(() => {});
        });
      const { page, device, link } = await open({ gain: gain() }, DESK, { prepare });
      device.gain.set(-6);
      await link("Checking");
      await poll(() => shownGain(page)).toBe("-6.0");
      await link("Live");
    });

    test("a stream that is merely quiet is kept", async () => {
      const { page, requests } = await open({ gain: gain() }, DESK);
      await poll(() => requests.filter((url) => url.includes("Sync=")).length).toBeGreaterThan(3);
      expect([streamsMade(requests), await page.locator("#link").textContent()]).toEqual([
        1,
        "Live",
      ]);
    });

    test("a stream that is deleted is made again", async () => {
      const { page, device, client, requests } = await open({ gain: gain() }, DESK);
      await client.delete("Streams/1");
      device.gain.set(-6);
      await poll(() => shownGain(page)).toBe("-6.0");
      expect(streamsMade(requests)).toBe(2);
    });

    test.each([1, 3])("a branch is brought up to date when requests fail (%i)", async (times) => {
      const { page, device } = await open({ amp: node({ gain: gain() }) }, DESK);
      await page.route(/box\/amp\?/, (route) => route.abort(), { times });
      setOnline(device.amp, false);
      await poll(() => page.locator("fieldset:disabled").count()).toBe(1);
    });

    test("what the definition keeps out of recursive replies is shown", async () => {
      const tree = { serial: string({ default: "A-1042" }), router: router(2) };
      const excluded = { recursionExcluded: true };
      const options = { nodes: { serial: excluded, router: excluded } };
      const { page } = await open(tree, DESK, { options });
      await poll(() => page.getByText("A-1042").count()).toBe(1);
      await poll(() => page.locator(".matrix button").count()).toBe(4);
    });

    test("half a number is not sent when the link fails", async () => {
      const { page, device, client, link, writes, requests } = await open({ gain: gain() }, DESK);
      await page.getByLabel("Gain value").fill("-1");
      await client.delete("Streams/1");
      await poll(() => streamsMade(requests)).toBe(2);
      await link("Live");
      expect([writes, device.gain.get(), await shownGain(page)]).toEqual([[], 0, "0.0"]);
    });
  });
});
