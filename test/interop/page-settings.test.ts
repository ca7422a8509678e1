import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { setting } from "../../src/device/adjustable.ts";
import { defineDevice, enumeration, integer } from "../../src/index.ts";
import { settings } from "../../src/settings/index.ts";
import { webxi } from "../../src/webxi/index.ts";
import { openBox } from "../support/box.ts";
import { lacksChromium, launchChromium } from "../support/browser.ts";
import { PHONE } from "../support/finger.ts";

const ATTACK = "<img src=x onerror=alert(1)>";
const PASSWORD = "pä ss&word";
const WIFI = { networks: { Stage: "first secret" }, builtIn: { ssid: "Stage" } };
const poll = (read) => expect.poll(read, { timeout: 30_000 });

const uplink = {
  name: "uplink",
  adjustable: {
    port: setting(integer({ min: 1, max: 65_535, default: 9000 })),
    onLoss: setting(enumeration(["Stop", "Hold"])),
  },
  prepare: () => ({ start: () => ({ counters: {}, close() {} }) }),
};

const box = (options = {}, more = {}) =>
  defineDevice({
    name: "box",
    description: "Test box",
    tree: { level: integer({ min: 0, max: 255, access: "readWrite", persist: true }) },
    services: [webxi(options), settings(), uplink],
    ...more,
  });

const field = (page, name) => page.getByLabel(name, { exact: true });
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
/** What the page says under a field. */
const refusal = (page, name) =>
  page
    .locator(".row", { has: field(page, name) })
    .locator(".refusal")
    .textContent();

async function enter(page, values) {
  for (const [name, text] of Object.entries(values)) await field(page, name).fill(text);
  await page.keyboard.press("Enter");
}

async function setPassword(page, password = PASSWORD) {
  await press(page, "Set a password");
  await enter(page, { "New password": password, "Once more": password });
  await page.getByText("The password is saved.").waitFor();
}

/** Returns the dialog that asks whether to import it. */
async function chooseFile(page, text) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(page, "Import")]);
  const buffer = Buffer.from(text);
  await chooser.setFiles({ name: `${ATTACK}.json`, mimeType: "application/json", buffer });
  return page.getByRole("dialog");
}

/** Waits until the page follows the device again, which it cannot if it has been logged out. */
async function expectLoggedIn({ page, device }, level) {
  device.level.set(level);
  await poll(() => field(page, "Level value").inputValue()).toBe(String(level));
  await page.reload();
  await poll(() => field(page, "Level value").inputValue()).toBe(String(level));
}

describe.skipIf(lacksChromium)("the settings on the device's page (needs Chromium)", () => {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  const open = (options = {}, definition = box()) => openBox(browser, definition, options);

  test("a setting has no fader, and is sent only by Enter or its button", async () => {
    const { page, device, puts, trouble } = await open();
    const { port, onLoss } = device.settings.uplink;
    expect(await page.getByRole("slider").evaluateAll((all) => all.length)).toBe(1);
    await field(page, "Port").clear();
    await field(page, "Port").pressSequentially("12");
    await page.getByRole("radio", { name: "Hold" }).check();
    await page.keyboard.press("Escape");
    port.set(7);
    device.level.set(5);
    await poll(() => field(page, "Level value").inputValue()).toBe("5");
    expect([puts, await field(page, "Port").inputValue()]).toEqual([[], "12"]);

    await press(page, "Set");
    await poll(() => port.get()).toBe(12);
    await enter(page, { Port: "345" });
    await poll(() => port.get()).toBe(345);
    await field(page, "Port").fill("6");
    await press(page, "Cancel");
    expect(await field(page, "Port").inputValue()).toBe("345");
    expect(puts).toEqual(["settings/uplink/port 12", "settings/uplink/port 345"]);
    expect([onLoss.get(), trouble]).toEqual(["Stop", []]);
  });

  test("a refused value says so beside its field, and stays to be mended", async () => {
    const { page, puts } = await open();
    for (const [text, reason] of [
      ["65536", "Give 1 to 65535."],
      ["1.5", "Give a whole number."],
      ["", "Give a number."],
    ]) {
      await enter(page, { Port: text });
      expect([await refusal(page, "Port"), puts]).toEqual([reason, []]);
    }
    await enter(page, { Name: "stage left" });
    await poll(() => refusal(page, "Name")).toContain("letters, digits and inner hyphens");
    expect(await field(page, "Name").inputValue()).toBe("stage left");
  });

  test("the title follows the box's name", async () => {
    const { page } = await open();
    expect(await page.title()).toBe("box");
    await enter(page, { Name: "stage-left" });
    await poll(() => page.title()).toBe("stage-left");
    expect(await page.locator("#subtitle").textContent()).toMatch(/^Test box · 127/);
  });

  test("the network shows only what applies", async () => {
    const labels = ({ page }) =>
      page.getByRole("region", { name: "Network" }).locator(".label:visible").allTextContents();
    expect(await labels(await open())).toEqual([]);
    const wired = await open({ link: {} });
    expect(await labels(wired)).toEqual(["Address in use", "Addressing", "Time server"]);
    await wired.page.getByRole("radio", { name: "Static" }).check();
    expect((await labels(wired)).slice(2, -1)).toEqual(["Address", "Gateway", "Name server"]);
    const wireless = await open({ link: WIFI });
    expect((await labels(wireless)).slice(2, -1)).toEqual(["Wi-Fi network", "Wi-Fi password"]);
  });

  test("a static address goes as one PUT, and is kept by the banner's button", async () => {
    const { page, puts, network, clock } = await open({ link: {}, context: PHONE });
    await page.getByRole("radio", { name: "Static" }).check();
    await press(page, "Apply");
    expect([await refusal(page, "Address"), puts]).toEqual([expect.stringMatching("/24"), []]);
    await enter(page, { Address: "10.0.0.9/24", Gateway: "10.0.0" });
    await poll(() => refusal(page, "Gateway")).toContain("like 10.0.0.1");
    await enter(page, { Gateway: "10.0.0.254" });

    const link = page.getByRole("link", { name: "Open 10.0.0.9" });
    expect(await link.getAttribute("href")).toMatch(/^http:\/\/10\.0\.0\.9:\d+\/$/);
    expect(puts.slice(1)).toEqual([
      'settings/network {"mode":1,"address":"10.0.0.9/24","gateway":"10.0.0.254"}',
    ]);
    await poll(() => network.address).toBe("10.0.0.9");
    // A page that is opened during the trial, as at the new address, has the banner too.
    await page.reload();
    await page
      .getByRole("timer")
      .getByText(/^[1-9]\d?$/)
      .waitFor();
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(PHONE.viewport.width);
    await press(page, "Keep them");
    await page.locator("#banner").waitFor({ state: "hidden" });
    clock.advance(120_000);
    expect(network.address).toBe("10.0.0.9");
  });

  test("a change that nobody keeps leaves the form as it was", async () => {
    const builtIn = { static: { address: "10.0.0.5", mask: "255.0.0.0", gateway: "10.0.0.2" } };
    const { page, clock } = await open({ link: { builtIn } });
    await page.getByRole("radio", { name: "DHCP" }).check();
    await press(page, "Apply");
    await page.getByRole("link", { name: "Open box.local" }).waitFor();
    await page.getByRole("button", { name: "Keep them" }).waitFor();
    clock.advance(60_000);
    await page.locator("#banner").waitFor({ state: "hidden" });
    await poll(() => field(page, "Address").isVisible()).toBe(true);
    expect(await field(page, "Address").inputValue()).toBe("10.0.0.5/8");
  });

  test("the link and the countdown outlast the box's old address", async () => {
    const { page, running, link } = await open({ link: {} });
    await page.getByRole("radio", { name: "Static" }).check();
    await enter(page, { Address: "10.0.0.9/24" });
    await page.locator("#banner").waitFor();
    running.close();
    await link("Reconnecting");
    const countdown = () => page.getByRole("timer").textContent();
    await poll(countdown).not.toBe(await countdown());
    // A trial click finds out whether it could be clicked, and goes nowhere.
    await page.getByRole("link", { name: "Open 10.0.0.9" }).click({ trial: true });
    expect(await page.getByRole("button", { name: "Keep them" }).count()).toBe(0);
  });

  test("a Wi-Fi password is masked, forgotten once sent, and not carried along", async () => {
    const { page, puts, network } = await open({ link: WIFI });
    const password = field(page, "Wi-Fi password");
    expect(await password.getAttribute("type")).toBe("password");
    await enter(page, { "Wi-Fi password": "first secret" });
    await poll(() => password.inputValue()).toBe("");
    await poll(() => network.address).toBe("10.0.0.1");
    await enter(page, { "Wi-Fi network": "Foyer" });
    await poll(() => puts).toEqual([
      'settings/network {"wifi":{"password":"first secret"}}',
      'settings/network {"wifi":{"name":"Foyer","password":""}}',
    ]);
  });

  test("a first password is asked for twice, and the page stays logged in", async () => {
    const opened = await open();
    const { page, device, puts, url } = opened;
    await page.getByText("updates need one").waitFor();
    await press(page, "Set a password");
    await enter(page, { "New password": "7 bytes", "Once more": "7 bytes" });
    expect(await refusal(page, "New password")).toBe("Give 8 to 64 bytes.");
    await enter(page, { "New password": PASSWORD });
    expect([await refusal(page, "Once more"), puts]).toEqual(["The two differ.", []]);
    await enter(page, { "Once more": PASSWORD });
    await page.getByText("updates need one").waitFor({ state: "hidden" });
    await page.getByText("The password is saved.").waitFor();
    expect(device.settings.password.get()).toBe(PASSWORD);
    await expectLoggedIn(opened, 1);
    expect((await fetch(`${url}/WebXi/Applications`)).status).toBe(401);
  });

  test("changing the password takes the current one, and the page stays logged in", async () => {
    const opened = await open();
    const { page, device, clock } = opened;
    await setPassword(page);
    await press(page, "Change password");
    const next = { "New password": "another one", "Once more": "another one" };
    await enter(page, { "Current password": "a guess", ...next });
    await poll(() => refusal(page, "Current password")).toContain("does not take");
    clock.advance(1000);
    await enter(page, { "Current password": PASSWORD });
    await page.getByRole("dialog").waitFor({ state: "hidden" });
    expect(device.settings.password.get()).toBe("another one");
    await expectLoggedIn(opened, 2);
  });

  test("where WebXi has a password of its own, the page keeps to that", async () => {
    const opened = await open({ password: "its own" }, box({ password: "its own" }));
    await setPassword(opened.page);
    await expectLoggedIn(opened, 3);
  });

  test("a factory reset asks first, and takes the password once there is one", async () => {
    const { page, device, puts, clock } = await open();
    const dialog = page.getByRole("dialog", { name: "Reset box?" });
    device.level.set(9);
    await press(page, "Factory reset");
    expect(await dialog.locator("input").count()).toBe(0);
    // The harmless button has the focus.
    await page.keyboard.press("Enter");
    await dialog.waitFor({ state: "detached" });
    expect(puts).toEqual([]);

    await setPassword(page);
    await page.getByRole("button", { name: "Change password" }).waitFor();
    await press(page, "Factory reset");
    await dialog.locator("input").pressSequentially("a guess\n");
    await dialog.getByText("does not take").waitFor();
    expect(device.level.get()).toBe(9);
    clock.advance(1000);
    await dialog.locator("input").fill(PASSWORD);
    await press(page, "Reset");
    await page.getByText("updates need one").waitFor();
    expect(device.level.get()).toBe(0);
  });

  test("settings that access keeps from WebXi are shown, and cannot be changed", async () => {
    const { page } = await open(
      { link: {} },
      box({}, { access: { webxi: { readOnly: ["settings"] } } }),
    );
    const cards = page.getByRole("region", { name: /Settings|Network/ });
    expect(await cards.locator("input:visible").count()).toBe(0);
    expect(await cards.getByRole("button").allTextContents()).toEqual(["Export"]);
    await cards.getByText("9000").waitFor();
  });

  test("a file that moves the box gets the link, before the box has told of a trial", async () => {
    const { page, url, clock } = await open({ link: {} });
    const file = (await (await fetch(`${url}/settings`)).json()) as any;
    file.settings["settings/network/mode"] = "Static";
    file.settings["settings/network/address"] = "10.0.0.9/24";
    const dialog = await chooseFile(page, JSON.stringify(file));
    // From here on the box's time stands still, so it never begins the trial.
    const advance = clock.advance.bind(clock);
    clock.advance = () => advance(0);
    const link = page.getByRole("link", { name: "Open 10.0.0.9" }).waitFor();
    await page.route(/secondsToConfirm/, (route) => link.then(() => route.continue()));
    await press(dialog, "Import");
    await link;
    // It still answers and has no trial, and so the banner goes.
    await page.locator("#banner").waitFor({ state: "hidden" });
  });

  test("one box's exported file sets up another, once that is agreed to", async () => {
    const first = await open();
    await enter(first.page, { Port: "1234" });
    await setPassword(first.page);
    const [download] = await Promise.all([
      first.page.waitForEvent("download"),
      press(first.page, "Export"),
    ]);
    expect(download.suggestedFilename()).toBe("box-settings.json");

    const { page, device, puts, trouble } = await open();
    const dialog = await chooseFile(page, "Not a file of settings");
    await dialog.waitFor();
    expect(puts).toEqual([]);
    await press(dialog, "Import");
    await dialog.locator(".refusal:not(:empty)").waitFor();
    await press(dialog, "Cancel");

    const file = readFileSync(await download.path(), "utf8");
    await press(await chooseFile(page, file.replace("onLoss", ATTACK)), "Import");
    await page.getByText(/Settings applied: \d/).waitFor();
    expect(await page.locator(".report").textContent()).toMatch(`uplink/${ATTACK}: `);
    await poll(() => field(page, "Port").inputValue()).toBe("1234");
    expect(device.settings.uplink.port.get()).toBe(1234);
    expect([await page.locator("img").count(), trouble]).toEqual([0, []]);
  });
});
