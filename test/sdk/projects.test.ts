import { mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { cli } from "../support/cli.ts";
import { connectSofie } from "../support/ember-peers.ts";
import { scratchFolder } from "../support/folder.ts";
import { buildProject } from "./projects.ts";
import { noSdk, sdkTool, startSimulator } from "./simulator.ts";

const { folder: scratch, write } = scratchFolder();
const BOX = write(
  "box.json",
  JSON.stringify({
    version: 1,
    name: "studio",
    tree: { on: { kind: "boolean", access: "readWrite" } },
    services: {
      ember: {},
      sacn: { inputs: { on: { universe: 1, slot: 1 } } },
      update: { password: "12345678" },
    },
  }),
);

/** Runs `xsc` and `xsl` by the board's makefile, and returns what they print. */
async function link(folder, board) {
  const out = join(folder, "out");
  mkdirSync(out);
  await sdkTool("mcconfig", ["-p", `esp32/${board}`, "-o", out], { cwd: folder });
  const work = join(out, "tmp/esp32", board, "release", basename(folder));
  return sdkTool("make", [join(work, "mc.xs.c")], { cwd: work });
}

async function answersOverEmber() {
  const consumer = await connectSofie(9000);
  expect(await consumer.set("on", true)).toBe(true);
  await consumer.close();
}

async function inSimulator(manifest, use) {
  const simulator = await startSimulator(manifest);
  // The namespace has no route for multicast, and the warning about that can come at any point.
  const traced = () => simulator.seen.text.replace(/^sACN could not join.*\n/m, "");
  const traces = (text) => vi.waitFor(() => expect(traced()).toContain(text), 20_000);
  try {
    await use(traces);
    expect(simulator.seen.text).not.toMatch(/exception|failed/i);
  } finally {
    await simulator.stop();
  }
  return simulator;
}

describe.skipIf(noSdk)("generated projects (need the Moddable SDK)", { timeout: 300_000 }, () => {
  const examples = readdirSync(fromRoot("examples")).map((name) => fromRoot(`examples/${name}`));

  // The C is compiled in test/chip, but only for the boards with a plain ESP32.
  test.each(examples)("the JavaScript of %s compiles and links for esp32s3", async (path) => {
    const { folder } = await buildProject(path, "esp32s3");
    const log = await link(folder, "esp32s3");
    rmSync(folder, { recursive: true });
    expect(log.match(/.*(warning|error).*/gi)).toBeNull();
    expect(log).toMatch(/### \d+ instances/);
  });

  test("in the simulator an update is rehearsed", async () => {
    const { manifest } = await buildProject(BOX, "simulator");
    await inSimulator(manifest, async (traces) => {
      await answersOverEmber();
      const image = write("image.bin", Buffer.alloc(20_000, "ab"));
      const env = { ...process.env, UPDATE_PASSWORD: "12345678" };
      const sent = await cli(["update", "127.0.0.1", "--image", image], { env });
      expect(sent).toMatchObject({ status: 0, stderr: "" });
      await traces("Firmware of 20000 bytes would now be active.");
      await traces("A board would now restart.");
    });
  });

  test("an application of its own includes one protocol's manifest", async () => {
    write(
      "main.js",
      `import { boolean, defineDevice, startDevice } from "cinderwire";
       import { ember } from "cinderwire/ember";
       import { xsHost } from "cinderwire/xs/host";
       import { XsTcp } from "cinderwire/xs/tcp";
       const tree = { on: boolean({ access: "readWrite" }) };
       const device = defineDevice({ name: "studio", tree, services: [ember()] });
       export default () => void startDevice(device, xsHost({ tcp: new XsTcp() }));`,
    );
    const include = [fromRoot("dist/moddable/ember.json")];
    write(
      "manifest.json",
      JSON.stringify({ include, modules: { "*": "./main" }, preload: "main" }),
    );
    const { warnings } = await inSimulator(join(scratch, "manifest.json"), answersOverEmber);
    expect(warnings).toEqual([]);
    expect(readFileSync(include[0], "utf8")).not.toMatch(/sacn|webxi|bridge/);
  });
});
