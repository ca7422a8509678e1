import { connect, createServer } from "node:net";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFailed, test } from "vitest";
import { WebXiClient } from "../../hosts/node/webxi/client.ts";
import { RESET_REASONS } from "../../src/ports/system.ts";
import { sendUpdate } from "../../tools/firmware/send-update.ts";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { cli } from "../support/cli.ts";
import { Chip, eventually, valueAt } from "./chip.ts";
import { buildImage, NEEDS, noEmulator, projectFolder } from "./images.ts";
import { CHIP, STATIC, useNetwork } from "./network.ts";

const DEVICE = fromRoot("test/chip/devices/workshop.ts");
const UPDATE_PASSWORD = "open sesame";
const UPDATE_PORT = 19971;

async function set(path, value) {
  const { status, stderr } = await cli(["ember", "set", CHIP, `shop/${path}`, value]);
  expect(status, stderr).toBe(0);
}

/** Sends an image through a relay, which calls `cut` in place of passing on byte `limit`. */
async function sendUntil(image, limit, cut) {
  const relay = createServer((client) => {
    const device = connect(UPDATE_PORT, CHIP).on("error", () => undefined);
    let passed = 0;
    device.pipe(client.on("error", () => undefined));
    client.on("data", async (bytes) => {
      client.pause();
      await new Promise((written) => device.write(bytes, written));
      if ((passed += bytes.length) < limit) return void client.resume();
      await sleep(3000);
      await cut();
      for (const socket of [device, client]) socket.resetAndDestroy();
    });
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  const target = { host: "127.0.0.1", port: (relay.address() as any).port };
  await expect(sendUpdate(target, image, UPDATE_PASSWORD)).rejects.toThrow(/connection .* failed/);
  relay.close();
}

describe.skipIf(noEmulator)(`a device in trouble ${NEEDS}`, () => {
  useNetwork();
  let chip: Chip, first;
  beforeAll(async () => {
    first = await buildImage("workshop", DEVICE, STATIC, { UPDATE_PASSWORD, EDITION: "first" });
    chip = new Chip(first.merged);
    await chip.powerOn();
    await chip.hasAddress();
  });
  afterAll(() => chip?.discard());
  beforeEach(() => onTestFailed(() => console.log(chip.log)));

  async function powerCycle() {
    await chip.cutPower();
    await chip.powerOn();
    await chip.hasAddress();
  }

  test("a service that cannot start is logged as plain text, and the others run", async () => {
    expect(chip.log).toContain(
      "warning: The service broken did not start: Error: no \\u001b[2Jluck",
    );
    expect(await valueAt("shop/diagnostics")).toMatchObject({
      warnings: 1,
      restartCause: "",
      errors: { gpio: { failedPins: 0 } },
    });
  });

  test("its inputs are read", async () => {
    // The emulator holds every input low, and its converter at 0.
    await eventually(async () => {
      expect([await valueAt("shop/button"), await valueAt("shop/supply")]).toEqual([true, 0]);
    });
  });

  test("settings and files outlast a power cut, and a pin comes back at its level", async () => {
    const client = new WebXiClient({ host: CHIP, port: 80, timeout: 60_000 });
    const content = Buffer.from(Array.from({ length: 3000 }, (_, index) => index % 251));
    await client.upload("Files/Takes", "take.bin", content);
    expect(await chip.level(4)).toBe(0);
    await set("dimmer", "128");
    await set("lamp", "true");
    await set("label", "Régie");
    await sleep(3000);
    await powerCycle();
    expect(await chip.level(4)).toBe(1);
    expect(await valueAt("shop/label")).toBe("Régie");
    expect(Buffer.from(await client.download("Files/Takes/take.bin"))).toEqual(content);
    expect(RESET_REASONS[await valueAt("shop/diagnostics/resetReason")]).toBe("powerOn");
  });

  test.each([
    ["loop", "watchdog", "Script did not return for 5 s"],
    ["recursion", "panic", "Script failed: JavaScript stack overflow"],
    ["hoarding", "panic", "Script failed: memory full"],
  ])("after a %s it restarts, and says why", async (mishap, reason, cause) => {
    // Three crashes with no power cut between them would end in safe mode.
    await powerCycle();
    const [from, boots] = [chip.log.length, chip.boots];
    await set("mishap", mishap);
    await chip.hasAddress(from);
    const { resetReason, restartCause } = await valueAt("shop/diagnostics");
    expect([RESET_REASONS[resetReason], restartCause]).toEqual([reason, cause]);
    expect(chip.log.slice(from)).toContain(`restarted: ${cause}\n`);
    expect(chip.boots).toBe(boots + 1);
  });

  test("a rejection that nothing catches is a warning, and no restart", async () => {
    const boots = chip.boots;
    await set("mishap", "rejection");
    await eventually(async () => {
      // Requests make garbage, and the engine sees the rejection when it collects that.
      await valueAt("shop");
      expect(chip.log).toContain("nothing caught it: Error: nobody ?[2Jcatches this\n");
    });
    expect([await valueAt("shop/mishap"), chip.boots]).toEqual([4, boots]);
  });

  test("`cinderwire update` replaces the firmware, and the settings stay", async () => {
    const from = chip.log.length;
    const args = ["update", CHIP, DEVICE, "--board", "qemu", "--out", projectFolder("workshop")];
    const env = { ...process.env, UPDATE_PASSWORD, EDITION: "second" };
    const { status, stderr } = await cli([...args, ...STATIC], { env });
    expect([status, stderr]).toEqual([0, ""]);
    await chip.hasAddress(from);
    expect(await valueAt("shop")).toMatchObject({ edition: "second", label: "Régie" });
    expect(await valueAt("shop/diagnostics/restartCause")).toBe("");
    await chip.keepsUpdate();
    await powerCycle();
    expect(await valueAt("shop/edition")).toBe("second");
  });

  test("an update that is cut short, by the network or by the power, leaves the old", async () => {
    await sendUntil(first.application, 200_000, () => undefined);
    await eventually(async () => {
      expect(await valueAt("shop/diagnostics/errors/update/failedUploads")).toBe(1);
    });
    expect([await valueAt("shop/edition"), chip.boots]).toEqual(["second", 1]);

    await sendUntil(first.application, 200_000, () => chip.cutPower());
    await powerCycle();
    expect(await valueAt("shop")).toMatchObject({ edition: "second", label: "Régie" });
  });

  test("what is no firmware is rejected, and a later update goes into the other slot", async () => {
    const target = { host: CHIP, port: UPDATE_PORT };
    const truncated = first.application.subarray(0, 20_000);
    await expect(sendUpdate(target, truncated, UPDATE_PASSWORD)).rejects.toThrow(/rejected/);
    await sleep(2000);
    const from = chip.log.length;
    await sendUpdate(target, first.application, UPDATE_PASSWORD);
    await chip.hasAddress(from);
    expect(await valueAt("shop/edition")).toBe("first");
  });
});
