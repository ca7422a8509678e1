import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { cli, startCli } from "../support/cli.ts";
import { eventually } from "./chip.ts";
import { buildImage, deviceFile, NEEDS, noCompiler, noEmulator } from "./images.ts";
import { projectFolder, tryImage } from "./images.ts";
import { requireNamespace } from "./network.ts";

const EXAMPLES = readdirSync(fromRoot("examples"));
const WIRED = ["qemu", "wt32_eth01", "olimex_poe"];

const inIdfBuild = (name, board, file) =>
  join(projectFolder(name), "out/tmp/esp32", board, "release", name, "idf", file);

/** The archives and objects from which the linker took anything. */
function linked(name, board) {
  const map = readFileSync(inIdfBuild(name, board, "xs_esp32.map"), "utf8");
  const placed = map.slice(map.indexOf("Linker script and memory map"));
  const sections = placed.matchAll(/ 0x[34][\da-f]{7} +0x[1-9a-f][\da-f]* (\S+\))$/gm);
  return [...new Set([...sections].map(([, object]) => basename(object)))].join("\n");
}

/** What the closed libraries for Wi-Fi, its radio and its sharing with Bluetooth define. */
const WIFI_SYMBOL = /^(esp_wifi|phy|coex|ant)_|^get_phy_version_str$|^register_chipv7_phy$/;

/** ESP-IDF has the Wi-Fi libraries as a submodule, which a copy may lack. */
const hasWiFiLibraries = () =>
  existsSync(join(process.env.IDF_PATH!, "components/esp_wifi/lib/LICENSE"));

describe.skipIf(noCompiler)("images (need the Moddable SDK and ESP-IDF)", () => {
  test.each(WIRED.flatMap((board) => EXAMPLES.map((example) => [example, board])))(
    "%s for %s fits an update slot with a fifth to spare, and has no Wi-Fi",
    async (example, board) => {
      const name = `${example}-${board}`;
      const image = await buildImage(name, fromRoot(`examples/${example}`), ["--board", board]);
      console.log(`${example} on ${board}: ${image.bytes} of ${image.slotBytes} bytes`);
      expect(image.bytes).toBeLessThanOrEqual(0.8 * image.slotBytes);
      // The magic numbers of the bootloader and of the partition table.
      expect([image.merged[0x1000], image.merged.readUInt16BE(0x8000)]).toEqual([0xe9, 0xaa50]);
      expect(linked(name, board)).toContain("libesp_eth.a");
      expect(linked(name, board)).not.toMatch(/wifi|wpa_|80211/);
      const log = readFileSync(join(projectFolder(name), "build.log"), "utf8");
      expect(log.match(/.*(warning:|unknown kconfig).*/gi)).toBeNull();
    },
  );

  test("an image has no module that its device does not use", async () => {
    const follow = { host: "10.0.0.20", bindings: { on: "studio/onAir" } };
    const services = { follow, gpio: { on: { output: 4 } }, ember: {} };
    const lamp = { version: 1, name: "lamp", tree: { on: { kind: "boolean" } }, services };
    await buildImage("lamp", deviceFile("lamp.json", JSON.stringify(lamp)));
    const objects = linked("lamp", "qemu");
    expect(objects).toMatch(/tcp-pool[^]*/);
    expect(objects).not.toMatch(
      /udp-lwip|serial-|dmx|onewire|audio-|update-|digest|\blfs|storage-/,
    );
  });

  test.each(EXAMPLES)(
    "%s for nodemcu lacks nothing, or only Wi-Fi's libraries",
    async (example) => {
      const name = `${example}-nodemcu`;
      const device = fromRoot(`examples/${example}`);
      const result = await tryImage(name, device, ["--board", "nodemcu"], { WIFI_SSID: "stage" });
      if (hasWiFiLibraries()) return expect(result.status, result.stderr).toBe(0);

      const log = readFileSync(join(projectFolder(name), "build.log"), "utf8");
      const open = new Set(
        [...log.matchAll(/undefined reference to `(\w+)'/g)].map(([, it]) => it),
      );
      expect(result.stderr).toContain("undefined reference");
      expect([...open]).toContain("esp_wifi_set_ps");
      expect([...open].filter((name) => !WIFI_SYMBOL.test(name))).toEqual([]);
    },
  );

  test("a failed compile fails, shows the first error, and leaves no image", async () => {
    const source = (start) =>
      `import { defineDevice } from "cinderwire";
       ${start}
       export default defineDevice({ name: "box", tree: {} });`;
    const { file } = await buildImage("failing", deviceFile("failing.ts", source("")));
    const application = join(projectFolder("failing"), "out/bin/esp32/qemu/release/failing");
    expect(readdirSync(application)).toContain("xs_esp32.bin");

    // It passes the check on Node, and fails while XS links it.
    const onXs = 'if (typeof process === "undefined") throw new Error("no luck");';
    const device = deviceFile("failing.ts", source(onXs));
    const { status, stderr } = await tryImage("failing", device, ["--board", "qemu"]);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^.*did not compile: .*no luck.*\n$/),
    ]);
    expect([existsSync(file), readdirSync(application).includes("xs_esp32.bin")]).toEqual([
      false,
      false,
    ]);
  });
});

describe.skipIf(noEmulator)(`flash --board qemu ${NEEDS}`, () => {
  async function flash() {
    requireNamespace();
    const args = ["--board", "qemu", "--out", projectFolder("studio-qemu")];
    const running = await startCli(["flash", fromRoot("examples/studio"), ...args]);
    onTestFinished(async () => void (await running.stop()));
    await eventually(() => expect(running.output.stdout).toMatch(/^address 10\.0\.2\.15$/m));
    return running;
  }
  const label = async () =>
    (await fetch("http://127.0.0.1:8080/WebXi/Applications/studio/label")).json();

  test("forwards the demo's ports to loopback, and keeps its flash between runs", async () => {
    await buildImage("studio-qemu", fromRoot("examples/studio"));
    writeFileSync(join(projectFolder("studio-qemu"), "flash.bin"), "");
    const first = await flash();
    expect(await label()).toBe("Studio A");
    await cli(["ember", "set", "127.0.0.1", "studio/label", "Kept"]);
    expect((await cli(["bridge", "send", "127.0.0.1", "{D: label}"])).stdout).toContain("Kept");
    await new Promise((saved) => setTimeout(saved, 3000));
    expect((await first.stop()).status).toBe(0);

    await flash();
    expect(await label()).toBe("Kept");
  });
});
