import { chmodSync, existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, test } from "vitest";
import { boardNamed } from "../../tools/firmware/boards.ts";
import { removeWebManifest, writeWebManifest } from "../../tools/firmware/web-manifest.ts";
import { cli } from "../support/cli.ts";
import { scratchFolder } from "../support/folder.ts";

const { folder, write } = scratchFolder();

/** An image's header and that of its first segment, and then `esp_app_desc_t`. */
const application = Buffer.alloc(24 + 8 + 256);
application.write("1.2.0", 32 + 16);
application.write("5f3a9c01de", 32 + 144, "hex");

const files = { "0x0": "boot.bin", "0x30000": "app.bin", "0x8000": "table.bin" };

write("flasher_args.json", JSON.stringify({ flash_files: files }));
for (const file of ["boot.bin", "table.bin"]) write(file, file);
write("app.bin", application);

function publish(name, board, speaksImprov = true) {
  const file = join(folder, "web", name);
  const build = { idf: folder, application: join(folder, "app.bin") };
  const { chip } = boardNamed(board).hardware!;
  const parts = writeWebManifest(file, build, { name: "tally", chip, speaksImprov });
  return { file, parts, manifest: JSON.parse(readFileSync(file, "utf8")) };
}

test("the manifest has each part at its offset, and lets the user keep the settings", () => {
  const { manifest, parts } = publish("box #1.json", "esp32s3");
  expect(manifest).toEqual({
    name: "tally",
    version: "1.2.0+5f3a9c01d",
    new_install_prompt_erase: true,
    builds: [
      {
        chipFamily: "ESP32-S3",
        parts: [
          { path: "box%20%231-0x0.bin", offset: 0 },
          { path: "box%20%231-0x8000.bin", offset: 0x8000 },
          { path: "box%20%231-0x30000.bin", offset: 0x30000 },
        ],
      },
    ],
  });
  expect(parts[1]).toBe(join(folder, "web", "box #1-0x8000.bin"));
  expect(readFileSync(parts[1], "utf8")).toBe("table.bin");
});

test("the browser does not wait for Improv from firmware that lacks it", () => {
  expect(publish("plain.json", "nodemcu", false).manifest).toMatchObject({
    new_install_improv_wait_time: 0,
    builds: [{ chipFamily: "ESP32" }],
  });
});

test("an earlier manifest makes way, and any other file stays", () => {
  const { file } = publish("old.json", "nodemcu");
  removeWebManifest(file);
  expect(existsSync(file)).toBe(false);
  write("device.json", "{}");
  expect(() => removeWebManifest(join(folder, "device.json"))).toThrow("is no manifest");
  expect(existsSync(join(folder, "device.json"))).toBe(true);
});

describe.skipIf(process.platform === "win32")("image (mcconfig's stand-in needs a shell)", () => {
  const [bin, idf] = ["bin", "tmp"].map((top) => `out/${top}/esp32/nodemcu/release/nodemcu`);
  const script = [
    "#!/bin/sh",
    `mkdir -p ${bin} ${idf}/idf`,
    `cp "$MODDABLE/app.bin" ${bin}/xs_esp32.bin`,
    `cd "$MODDABLE" && cp flasher_args.json ${Object.values(files).join(" ")} "$OLDPWD/${idf}/idf"`,
  ];
  chmodSync(write("mcconfig", script.join("\n")), 0o755);
  const device = { version: 1, name: "box", tree: {}, services: { settings: {} } };
  const path = write("box.json", JSON.stringify(device));
  const sdk = { PATH: folder + delimiter + process.env.PATH, MODDABLE: folder, IDF_PATH: folder };
  const flags = ["--board", "nodemcu", "--out", "all.bin", "--manifest", "site/manifest.json"];
  const image = (secrets) =>
    cli(["image", path, ...flags], { cwd: folder, env: { ...sdk, ...secrets } });

  test("for Wi-Fi needs no network's name in a device with settings", async () => {
    const { status, stdout, stderr } = await image({});
    expect([status, stderr]).toEqual([0, ""]);
    expect(stdout).toContain("Wrote site/manifest.json and 3 parts beside it");
  });

  test("names the secrets that a manifest would publish, and shows none", async () => {
    const { stderr } = await image({ WIFI_SSID: "Stage", WIFI_PASSWORD: "correct horse" });
    expect(stderr).toBe(
      "Warning: whoever can fetch this image can read WIFI_SSID, WIFI_PASSWORD. " +
        "Do not publish it.\n",
    );
  });
});
