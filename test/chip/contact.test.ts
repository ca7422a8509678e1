import { Resolver } from "node:dns/promises";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { cli } from "../support/cli.ts";
import { command, packetsIn, wifiSettings } from "../support/improv.ts";
import { Chip, eventually, valueAt } from "./chip.ts";
import { buildImage, NEEDS, noEmulator } from "./images.ts";
import { CHIP, HOST, STATIC, useNetwork } from "./network.ts";

const URL = `http://${CHIP}/`;

/** Asks as `dig -p 5353` does, with c-ares. */
function addressesOf(name) {
  const resolver = new Resolver({ timeout: 1500, tries: 1 });
  resolver.setServers([`${CHIP}:5353`]);
  return resolver.resolve4(name).catch(() => []);
}

const discover = (...command) =>
  eventually(async () => {
    const { stdout } = await cli([...command, "discover", "--bind", HOST, "--json"]);
    return JSON.parse(stdout);
  });

describe.skipIf(noEmulator)(`first contact ${NEEDS}`, () => {
  useNetwork();
  let chip: Chip;
  let folder, image, manifest;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "cinderwire-web-"));
    const flags = [...STATIC, "--manifest", join(folder, "manifest.json")];
    image = await buildImage("contact", fromRoot("test/chip/devices/contact.ts"), flags);
    manifest = JSON.parse(readFileSync(image.manifest, "utf8"));
    // The chip is flashed as a browser would do it.
    const flash = Buffer.alloc(image.merged.length, 0xff);
    for (const { path, offset } of manifest.builds[0].parts) {
      flash.set(readFileSync(join(folder, path)), offset);
    }
    chip = await new Chip(flash).powerOn();
  });
  afterAll(async () => {
    await chip?.discard();
    rmSync(folder, { recursive: true });
  });

  async function expectReplies(request, replies) {
    const from = chip.console.length;
    chip.type(request);
    await eventually(
      () => expect(packetsIn(chip.console.subarray(from))).toEqual(replies),
      120_000,
    );
  }

  test("Improv finds a new box ready, with the name and version of its manifest", async () => {
    await expectReplies(command(2), [{ error: 0 }, { state: 2 }]);
    const texts = [manifest.name, manifest.version, "qemu/esp32", "tally"];
    await expectReplies(command(3), [{ error: 0 }, { result: 3, texts }]);
    expect(chip.log).toContain(`, build ${image.build}\n`);
  });

  test("noise is passed over, and a line feed within a packet stays as it is", async () => {
    const noise = Buffer.from(Array.from({ length: 1000 }, (_, index) => (index * 37) & 0xff));
    const request = Buffer.concat([noise, command(5, ...Buffer.from("ten-letter"))]);
    await expectReplies(request, [{ error: 0 }, { result: 5, texts: ["ten-letter"] }]);
  });

  test("a wrong password cannot connect", () =>
    expectReplies(wifiSettings("MyWirelessAP", "not-my-password"), [
      ...[{ error: 0 }, { state: 3 }],
      ...[{ state: 2 }, { error: 3 }],
    ]));

  test("the right one gives the URL, also after a power cut, and is never shown", async () => {
    await expectReplies(wifiSettings("MyWirelessAP", "mysecurepassword"), [
      ...[{ error: 0 }, { state: 3 }],
      ...[{ state: 4 }, { result: 1, texts: [URL] }],
    ]);
    expect(chip.log).not.toMatch(/password|warning/);
    await chip.cutPower();
    await chip.powerOn();
    await chip.hasAddress();
    await expectReplies(command(2), [{ error: 0 }, { state: 4 }, { result: 2, texts: [URL] }]);
    expect((await fetch(URL)).status).toBe(200);
  });

  test("discover finds the box, with the uptime that it has then", async () => {
    const before = await valueAt("tally/diagnostics/uptime");
    const box = await discover();
    const after = await valueAt("tally/diagnostics/uptime");
    expect(box).toMatchObject({ name: "ten-letter", host: "ten-letter.local", address: CHIP });
    expect(box).toMatchObject({ device: "tally", build: image.build, url: URL, safeMode: false });
    expect(`${box.version}+${box.build}`).toBe(manifest.version);
    // Each counts whole seconds, and the tree is refreshed once a second.
    expect(box.uptime).toBeGreaterThanOrEqual(before - 1);
    expect(box.uptime).toBeLessThanOrEqual(after + 2);
  });

  test("NAME.local is answered, is a target, and follows a new name", async () => {
    await eventually(async () => expect(await addressesOf("ten-letter.local")).toEqual([CHIP]));
    const rename = ["ember", "set", "ten-letter.local", "tally/settings/name", "foh"];
    expect(await cli(rename)).toMatchObject({ status: 0, stdout: "foh\n" });
    await eventually(async () => expect(await addressesOf("FOH.local")).toEqual([CHIP]));
    expect(await addressesOf("ten-letter.local")).toEqual([]);
    expect(await discover()).toMatchObject({ name: "foh", host: "foh.local" });
    expect(await discover("ember")).toMatchObject({ name: "foh: tally", host: "foh.local" });
    expect(chip.log).not.toMatch(/warning/);
  });
});
