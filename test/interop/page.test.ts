import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import studio from "../../examples/studio/device.ts";
import { runDevice } from "../../hosts/node/host.ts";
import { devicePage } from "../../hosts/node/page.ts";
import { integer, pool, real } from "../../src/index.ts";
import { lacksChromium, launchChromium, visit } from "../support/browser.ts";
import { served } from "../webxi/served.ts";

const ATTACK = "<img src=x onerror=alert(1)>";
const poll = (read) => expect.poll(read, { timeout: 20_000 });

describe.skipIf(lacksChromium)("the device's page (needs Chromium)", () => {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  async function startDemo(webxi = 0) {
    const ports = { ember: 0, sacn: 0, bridge: 0, webxi };
    const { device, endpoints } = await runDevice(studio, { ports, warn() {} });
    onTestFinished(() => device.close());
    return { running: device, ...endpoints.find(({ service }) => service === "webxi")! };
  }

  async function openDemo(options = {}) {
    const demo = await startDemo();
    const visited = await visit(browser, demo.url, options);
    await visited.link("Live");
    return { ...demo, ...visited, device: demo.running.tree };
  }

  test("dragging a fader and clicking a crosspoint change the device", async () => {
    const { page, device, trouble, requests, url } = await openDemo();
    const fader = page.getByRole("slider", { name: "Gain" });
    const { x, y, width, height } = await fader.boundingBox();
    await fader.hover();
    await page.mouse.down();
    await page.mouse.move(x + width + 20, y + height / 2, { steps: 5 });
    await page.mouse.up();
    await poll(() => device.gain.get()).toBe(15);

    await page.getByRole("button", { name: "Phone to Record" }).click();
    await poll(() => device.router.sourceOf(2)).toBe(3);
    await page.getByRole("button", { name: "Phone to Record", pressed: true }).waitFor();
    expect([trouble, requests.filter((each) => !each.startsWith(url))]).toEqual([[], []]);
  });

  test("outside changes and the meter appear without a reload", async () => {
    const { page, device, requests } = await openDemo();
    const loaded = requests.length;
    device.gain.set(-40.5);
    device.router.connect(0, 7);
    device.frames.set(2n ** 63n - 1n);
    await poll(() => page.getByLabel("Gain value").inputValue()).toBe("-40.5");
    await poll(() => page.getByLabel("Frames").inputValue()).toBe("9223372036854775807");
    await page.getByRole("button", { name: "Silence to Main", pressed: true }).waitFor();
    const level = () => page.getByRole("meter", { name: "Meter" }).getAttribute("aria-valuenow");
    await poll(level).not.toBe(await level());
    expect(requests.slice(loaded).filter((each) => !each.includes("/Streams/"))).toEqual([]);
  });

  test("markup in a label shows as text, when it arrives and after a reload", async () => {
    const { page, device, trouble, link } = await openDemo();
    device.label.set(ATTACK);
    device.router.labels[0].targets.set(0, ATTACK);
    for (const reload of [false, true]) {
      if (reload) await page.reload().then(() => link("Live"));
      await poll(() => page.getByLabel("Label", { exact: true }).inputValue()).toBe(ATTACK);
      await poll(() => page.locator(".matrix [scope=row]").first().textContent()).toBe(ATTACK);
      expect([await page.locator("img").count(), trouble]).toEqual([0, []]);
    }
  });

  test("the keyboard moves a fader, walks the matrix and calls a function", async () => {
    const { page, device } = await openDemo();
    await page.getByRole("slider", { name: "Gain" }).press("ArrowLeft");
    await poll(() => device.gain.get()).toBe(-0.1);
    await page.getByRole("button", { name: "Host to Main" }).press("ArrowDown");
    await page.keyboard.press("Enter");
    await poll(() => device.router.sourceOf(1)).toBe(0);
    await page.getByRole("textbox", { name: "Seconds" }).pressSequentially("30\n");
    await page.getByText("Accepted: Yes").waitFor();
    expect(device.identifying.get()).toBe(true);
  });

  test("a refused value is explained, and the device's own comes back", async () => {
    const { page } = await openDemo();
    const field = page.getByLabel("Gain value");
    await field.fill("16");
    await field.press("Enter");
    await page.getByText("Gain: The value is out of range.").waitFor();
    await poll(() => field.inputValue()).toBe("0.0");
  });

  test("the folded Errors of diagnostics show their sum", async () => {
    const { page, url } = await openDemo();
    const sum = page.locator("summary", { hasText: /^Errors/ }).locator(".sum");
    const before = Number(await sum.textContent());
    for (const path of ["/a", "/b"]) expect((await fetch(url + path)).status).toBe(404);
    await poll(() => sum.textContent()).toBe(String(before + 2));
  });

  test("it fits a phone, and follows the system's theme until told otherwise", async () => {
    const { page } = await openDemo({ viewport: { width: 360, height: 700 }, colorScheme: "dark" });
    const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
    expect(await background()).toBe("rgb(17, 18, 20)");
    await page.getByRole("button", { name: /light and dark/ }).click();
    expect(await background()).toBe("rgb(242, 241, 238)");
  });

  test("it says when the device has gone, and comes back with it", async () => {
    const { page, running, port, link } = await openDemo();
    running.close();
    await link("Reconnecting");
    (await startDemo(port)).running.tree.label.set("Back again");
    await link("Live");
    await poll(() => page.getByLabel("Label", { exact: true }).inputValue()).toBe("Back again");
  });

  test("it asks for the password, and shows members that come and go", async () => {
    const tree = { probes: pool({ heat: real({ unit: "°C", default: 21.5 }) }, { size: 2 }) };
    const { device, url } = await served(tree, { password: "pä ss&" }, { page: devicePage });
    const { page, link } = await visit(browser, url);
    const password = page.getByLabel("Password", { exact: true });
    await password.pressSequentially("guess\n");
    await page.getByText("That password is wrong.").waitFor();
    await password.fill("pä ss&");
    await password.press("Enter");
    await link("Live");
    device.probes.add("attic");
    await page.getByText("21.5 °C").waitFor();
    device.probes.remove("attic");
    await page.getByText("None at present").waitFor();
  });

  test("a page from another origin can neither make a stream nor open one", async () => {
    const { url, client, running } = await served({ gain: integer({ access: "readWrite" }) });
    const body = '{"ConnectionType":"WebSocket"}';
    await fetch(`${url}/WebXi/Streams`, { method: "POST", body });
    const other = createServer((_, response) => response.end("Another site")).listen(
      0,
      "127.0.0.1",
    );
    onTestFinished(() => void other.close().closeAllConnections());
    await once(other, "listening");
    const { page } = await visit(browser, `http://127.0.0.1:${(other.address() as any).port}`);
    const outcomes = await page.evaluate(`Promise.all([
      fetch("${url}/WebXi/Streams", { method: "POST", mode: "no-cors", body: '${body}' })
        .then(() => "sent"),
      fetch("${url}/WebXi/Applications/box/gain", { method: "PUT", body: "1" })
        .catch(() => "barred"),
      new Promise((resolve) => {
        const socket = new WebSocket("${url.replace("http", "ws")}/WebXi/Streams/1");
        socket.onopen = socket.onerror = ({ type }) => resolve(type);
      }),
    ])`);
    expect(outcomes).toEqual(["sent", "barred", "error"]);
    expect(running.counters().webxi.refusedRequests).toBe(3);
    expect(await client.get("", { recursive: true })).toMatchObject({
      Applications: { box: { gain: 0 } },
      Streams: expect.toSatisfy((streams) => streams[1].State === "Ready" && !streams[2]),
    });
  });
});
