import { createSocket } from "node:dgram";
import { crc32 } from "node:zlib";
import { beforeAll, describe, expect, onTestFailed, onTestFinished, test } from "vitest";
import { FLASH_BYTES } from "../../tools/firmware/idf-settings.ts";
import { sendUpdate } from "../../tools/firmware/send-update.ts";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { cli } from "../support/cli.ts";
import { A_LONG_MINUTE, Chip } from "./chip.ts";
import { buildImage, deviceFile, NEEDS, noEmulator } from "./images.ts";
import { CHIP, startDhcp, useNetwork } from "./network.ts";

const PASSWORD = "set at run time";
const UPDATES = { host: CHIP, port: 19971 };
const ON_TRIAL = "This update is on trial";
const OVERFLOW = "restarted: Script failed: JavaScript stack overflow";
const ROLLED_BACK = "The update was rolled back: ";

/** `esp_ota_img_states_t`. Firmware that has no rollback leaves an update undefined. */
const State = { new: 0, valid: 2, undefined: 0xffff_ffff };
const OTA_DATA = 0x2_e000;
const SECOND_SLOT = 0x21_0000;

let rescued, sound, hanging;

async function buildImages() {
  const device = (name) => fromRoot(`test/chip/devices/${name}.ts`);
  const successor = (EDITION) =>
    buildImage(`rollback-${EDITION}`, device("successor"), [], {
      EDITION,
      UPDATE_PASSWORD: PASSWORD,
    });
  rescued = await buildImage("rollback-box", device("rescued"));
  sound = await successor("sound");
  hanging = await successor("hanging");
}

/** The flash as an update leaves it, without the minutes that sending one takes. */
function justUpdated(state) {
  const flash = Buffer.alloc(FLASH_BYTES, 0xff);
  flash.set(rescued.merged);
  flash.set(sound.application, SECOND_SLOT);
  [State.valid, state].forEach((each, slot) => {
    // `esp_ota_select_entry_t`: a sequence number, a label, the state, and the number's CRC.
    const entry = flash.subarray(OTA_DATA + slot * 0x1000);
    entry.writeUInt32LE(slot + 1);
    entry.writeUInt32LE(each, 24);
    entry.writeUInt32LE(crc32(entry.subarray(0, 4), 0xffff_ffff), 28);
  });
  return flash;
}

function serveDhcp() {
  onTestFinished(startDhcp().stop);
}

function powerOn(flash) {
  const chip = new Chip(flash);
  onTestFinished(() => chip.discard());
  onTestFailed(() => console.log(chip.log));
  return chip.powerOn();
}

async function powerCycle(chip: Chip) {
  await chip.cutPower();
  await chip.powerOn();
}

/** The devices that have started since the power came on. */
const devices = (chip: Chip) => chip.log.match(/(?<=^device )\w+/gm);

async function ember(command, path, ...value: string[]) {
  const args = ["ember", command, CHIP, `box/${path}`, ...value, "--timeout", "30000"];
  const { status, stdout, stderr } = await cli(args);
  expect(status, stderr).toBe(0);
  return stdout.trim();
}

function update({ application }) {
  const image = deviceFile("rollback-update.bin", application);
  return cli(["update", CHIP, "--image", image, "--password", PASSWORD]);
}

describe.skipIf(noEmulator)(`a box that recovers by itself ${NEEDS}`, () => {
  useNetwork();
  beforeAll(buildImages);

  test("an update whose start never returns is rolled back", async () => {
    serveDhcp();
    const chip = await powerOn(rescued.merged);
    await chip.hasAddress();
    expect(chip.log).not.toContain(ON_TRIAL);
    expect((await update(hanging)).stderr).toContain("takes no update until it has a password");
    await ember("set", "settings/password", PASSWORD);

    const { stdout, stderr } = await update(hanging);
    expect([stdout, stderr]).toEqual([expect.stringContaining("is on trial"), ""]);
    const cause = `${ROLLED_BACK}Script did not return for 5 s`;
    await chip.shows(`restarted: ${cause}\n`);
    await chip.hasAddress(chip.log.indexOf(cause));
    expect(devices(chip)).toEqual(["box", "successor", "box"]);
    expect(await ember("get", "diagnostics/restartCause")).toBe(cause);

    await powerCycle(chip);
    expect(devices(chip)).toEqual(["box"]);
    expect(chip.log).not.toContain("restarted:");
  });

  test("safe mode takes an update, which is kept over a power cut after its minute", async () => {
    serveDhcp();
    const chip = await powerOn(rescued.merged);
    for (let cuts = 0; cuts < 3; cuts++) await powerCycle(chip);
    await chip.hasAddress();
    await ember("set", "settings/password", PASSWORD);
    await ember("set", "cursed", "true");

    await chip.shows("warning: Safe mode", 0, A_LONG_MINUTE);
    const from = chip.log.lastIndexOf(OVERFLOW);
    await chip.hasAddress(from);
    expect(chip.log.slice(from).match(/^\w+(?= +TCP port)/gm)).toEqual(["update"]);
    const crashes = chip.log.match(/^restarted:/gm)!.length;
    // The first is no failed start if setting the box up took more than a minute.
    expect([3, 4]).toContain(crashes);

    expect((await update(sound)).stderr).toBe("");
    await chip.shows(ON_TRIAL);
    await chip.hasAddress(chip.log.indexOf(ON_TRIAL));
    await expect(sendUpdate(UPDATES, Buffer.of(0), PASSWORD)).rejects.toThrow("still on trial");
    await chip.keepsUpdate();
    await powerCycle(chip);
    expect(devices(chip)).toEqual(["successor"]);
    expect(chip.log).not.toContain(ON_TRIAL);
  });

  test("safe mode ends by itself, with an ordinary start", async () => {
    serveDhcp();
    const chip = await powerOn(rescued.merged);
    await chip.hasAddress();
    await ember("set", "cursed", "true");
    // The emulator's MAC goes on receiving over a restart, which its driver must survive.
    const socket = createSocket("udp4");
    const traffic = setInterval(() => socket.send("noise", 9, CHIP, () => undefined), 10);
    await chip.shows("warning: Safe mode", 0, A_LONG_MINUTE).finally(() => {
      clearInterval(traffic);
      socket.close();
    });
    expect(new Set(chip.log.match(/^restarted: .*/gm))).toEqual(new Set([OVERFLOW]));
    const from = chip.log.indexOf("warning: Safe mode");
    await chip.shows(/^ember +TCP port/m, from, 2 * A_LONG_MINUTE);
    expect(chip.log.slice(from)).not.toContain("restarted:");
    // The setting is still stored.
    await chip.shows(OVERFLOW, from);
  });

  test("an update that gets no address is rolled back", async () => {
    const chip = await powerOn(justUpdated(State.new));
    const cause = `${ROLLED_BACK}No network address for a minute`;
    await chip.shows(`restarted: ${cause}\n`, 0, A_LONG_MINUTE);
    await chip.shows(/^device box$/m);
    expect(devices(chip)).toEqual(["successor", "box"]);
  });

  test.each([
    ["the bootloader", State.new],
    ["the firmware alone", State.undefined],
  ])("a power cut on trial rolls back, by %s", async (_, state) => {
    const chip = await powerOn(justUpdated(state));
    expect(chip.log).toContain(ON_TRIAL);
    await powerCycle(chip);
    expect(chip.log).toContain(`restarted: ${ROLLED_BACK}The power was cut during its trial\n`);
    expect(devices(chip)).toEqual(["box"]);
  });

  test("an update that the bootloader does not watch is kept after its minute", async () => {
    serveDhcp();
    const chip = await powerOn(justUpdated(State.undefined));
    await chip.keepsUpdate();
    await powerCycle(chip);
    expect(devices(chip)).toEqual(["successor"]);
    expect(chip.log).not.toContain(ON_TRIAL);
  });
});
