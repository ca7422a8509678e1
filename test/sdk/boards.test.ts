import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { cli } from "../support/cli.ts";
import { connectSofie } from "../support/ember-peers.ts";
import { scratchFolder } from "../support/folder.ts";
import { buildProject } from "./projects.ts";
import { noSdk, sdkTool, startSimulator } from "./simulator.ts";

const { folder: scratch, write } = scratchFolder();
const BOARDS = ["wt32_eth01", "nodemcu", "esp32s3"];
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

/** Runs `xsc` and `xsl` as the board's makefile would, and returns what they print. */
async function link(folder, board) {
  const out = join(folder, "out");
  mkdirSync(out);
  await sdkTool("mcconfig", ["-p", `esp32/${board}`, "-o", out], { cwd: folder });
  const work = join(out, "tmp/esp32", board, "release", basename(folder));
  // The rest of the makefile looks for ESP-IDF, which these two steps do not need.
  const makefile = readFileSync(join(work, "makefile"), "utf8").replace(
    /.*\$\((error|shell) .*/g,
    "",
  );
  writeFileSync(join(work, "makefile"), makefile);
  const log = await sdkTool("make", ["SDKCONFIG_H=", join(work, "mc.xs.c")], { cwd: work });
  return { log, bytes: statSync(join(work, "modules/main.xsb")).size };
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
  const cases = [...examples, BOX].flatMap((path) =>
    BOARDS.map((board) => [basename(path), board, path]),
  );

  test.each(cases)("%s resolves, compiles and links for %s", async (name, board, path) => {
    const { folder } = await buildProject(path, board);
    const { log, bytes } = await link(folder, board);
    rmSync(folder, { recursive: true });
    console.log(`${name} on ${board}: ${bytes} bytes of bytecode`);
    // xsc remarks on the SDK's own listener.js in any application that has its IO modules.
    expect(log.match(/^(?!.*lwip\/listener\.js).*(warning|error).*/gim)).toBeNull();
    expect(log).toMatch(/### \d+ instances/);
  });

  test("on Wi-Fi a device starts without a link, joins again, and takes an update", async () => {
    const project = await buildProject(BOX, "nodemcu", ["--address", "10.0.0.5/24"], {
      WIFI_PASSWORD: "p",
    });
    project.editManifest(({ modules }) => {
      modules["embedded:network/interface/wifi"] = fromRoot("test/sdk/stand-ins/wifi");
    });
    await inSimulator(project.manifest, async (traces) => {
      await answersOverEmber();
      const connect = 'connect {"SSID":"stage","password":"p"}\n';
      await traces('{"static":{"address":"10.0.0.5","mask":"255.255.255.0","gateway":"0.0.0.0"}}');
      await traces(`${connect}link 200\n${connect}link 500\nlink 200\n${connect}link 500\n`);
      const args = [
        "update",
        "127.0.0.1",
        "--image",
        write("image.bin", Buffer.alloc(20_000, "ab")),
      ];
      const sent = await cli(args, { env: { ...process.env, UPDATE_PASSWORD: "12345678" } });
      expect(sent).toMatchObject({ status: 0, stderr: "" });
      await traces("Firmware of 20000 bytes would now be active.\nA board would now restart.");
    });
  });

  test("on Ethernet a device serves before, between and after its links", async () => {
    const project = await buildProject(BOX, "wt32_eth01", [
      "--address",
      "10.0.0.5/8",
      "--gateway",
      "10.0.0.1",
    ]);
    project.editManifest(
      ({ modules }) => (modules.ethernet = fromRoot("test/sdk/stand-ins/ethernet")),
    );
    await inSimulator(project.manifest, async (traces) => {
      await answersOverEmber();
      await traces("start\nstatic 10.0.0.5 255.0.0.0 10.0.0.1\ngotIP\ndisconnect\ngotIP\n");
      await answersOverEmber();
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
