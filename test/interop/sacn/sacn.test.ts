import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { range } from "../../sacn/packets.ts";
import { CLI } from "../../support/cli.ts";
import { lacksNamespaces } from "../discovery/namespace.ts";
import { startOla } from "./ola.ts";
import { INTERFACE, venue } from "./venue.ts";

const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 200 });
const pick = (levels, ...slots) => slots.map((slot) => levels[slot - 1]);

describe.skipIf(lacksNamespaces)("sACN over real multicast (needs root, for namespaces)", () => {
  let booth, stage, close, folder;
  beforeAll(async () => {
    ({ booth, stage, close } = await venue());
    folder = mkdtempSync(join(tmpdir(), "cinderwire-sacn-"));
  });
  afterEach(() => Promise.all([booth.stopAll(), stage.stopAll()]));
  afterAll(() => {
    close();
    rmSync(folder, { recursive: true });
  });

  test("npm sacn receives our levels", async () => {
    const peer = stage.script(`
      const { Receiver } = require("sacn");
      const receiver = new Receiver({ universes: [3], iface: "${stage.address}" });
      receiver.on("packet", ({ sourceName, priority, payloadAsBuffer }) =>
        console.log(JSON.stringify({ sourceName, priority, levels: [...payloadAsBuffer] })));`);
    booth.sacn("send 1=255 2=1 512=77 -u 3 -p 120 --name Booth");
    await eventually(() => expect(peer.reports()).not.toEqual([]));
    const [packet] = peer.reports();
    expect(packet).toMatchObject({ sourceName: "Booth", priority: 120 });
    expect(pick(packet.levels, 1, 2, 3, 512)).toEqual([255, 1, 0, 77]);
  });

  const npmSender = (universe) => `
    const { Sender } = require("sacn");
    const payload = { 1: 200, 512: 9 };
    new Sender({ universe: ${universe}, iface: "${booth.address}", minRefreshRate: 5 })
      .send({ payload, useRawDmxValues: true, sourceName: "Peer", priority: 90 });`;

  test("we receive the levels of npm sacn", async () => {
    const monitor = stage.sacn("monitor -u 3");
    booth.script(npmSender(3));
    await eventually(() => expect(monitor.reports().at(-1)?.state).toBe("live"));
    const { levels, sources } = monitor.reports().at(-1);
    expect(pick(levels, 1, 2, 512)).toEqual([200, 0, 9]);
    expect(sources).toMatchObject([{ name: "Peer", priority: 90, address: booth.address }]);
  });

  test("a multicast level reaches the demo's tree, also after its cable was pulled", async () => {
    const demo = stage.start(process.execPath, CLI, "run", "--bind", stage.address);
    await eventually(() => expect(demo.output.stdout).toContain("ready"));
    const consumer = `
      const client = new (require("emberplus-connection").EmberClient)("${stage.address}", 9000);
      client.connect()
        .then(async () => (await client.getDirectory(client.tree)).response)
        .then(() => client.getElementByPath("studio.lights.house"))
        .then(({ contents }) => String(contents.value))
        .then((value) => process.stdout.write(value, () => process.exit()));`;
    const house = () => booth.run(process.execPath, "--eval", consumer);
    booth.script(npmSender(1));
    await eventually(() => expect(house()).toBe("200"));
    stage.run("ip", "link", "set", INTERFACE, "down");
    stage.run("sleep", "3");
    stage.plugIn();
    await booth.stopAll();
    booth.sacn("send 1=33");
    await eventually(() => expect(house()).toBe("33"));
  });

  test("OLA receives our levels", async () => {
    await startOla(stage);
    const file = join(folder, "show.txt");
    stage.start("ola_recorder", "--record", file, "--universes", "1");
    booth.sacn("send 1=255 2=1 512=77 --sync 9");
    const levels = [255, 1, ...Array(509).fill(0), 77];
    await eventually(() => expect(readFileSync(file, "utf8")).toContain(`\n1 ${levels}\n`));
  });

  test.each([
    ["the standard", "0.46", "monitor -u 2"],
    ["the draft", "0.2", "monitor -u 2 --draft"],
  ])("we receive the levels of OLA in the format of %s", async (_, revision, command) => {
    await startOla(booth, revision);
    const monitor = stage.sacn(command);
    await eventually(() => {
      booth.run("ola_set_dmx", "--universe", "2", "--dmx", "10,20,255");
      expect(monitor.reports().at(-1)?.winners.slice(0, 4)).toEqual(["A", "A", "A", null]);
    });
    const { levels, sources } = monitor.reports().at(-1);
    expect([levels.slice(0, 3), sources[0].priority]).toEqual([[10, 20, 255], 100]);
  });

  test("our source and receiver exchange synchronized levels over IPv6 alone", async () => {
    const monitor = stage.sacn("monitor --ipv6 --no-ipv4");
    booth.sacn("send --chase 1-2 --sync 7962 --ipv6 --no-ipv4");
    await eventually(() => {
      const looks = monitor.reports().filter(({ sources }) => sources[0]?.sync === "synchronized");
      expect(new Set(looks.map(({ levels }) => String(pick(levels, 1, 2))))).toEqual(
        new Set(["255,0", "0,255"]),
      );
    });
    expect(monitor.reports().at(-1).sources[0].address).toMatch(/^f(d85|e80):/);
    const groups = () => stage.run("ip", "-6", "maddress", "show", "dev", INTERFACE);
    expect(groups()).toMatch(/ff18::8300:1f1a/);
    await booth.stopAll();
    await eventually(() => expect(groups()).not.toMatch(/ff18::8300:1f1a/));
    expect(groups()).toMatch(/ff18::8300:1\s/);
  });

  test("64 universes are received at once, and discovered", async () => {
    const monitor = stage.sacn("monitor -u 1-64");
    const discover = stage.sacn("discover --duration 13");
    booth.sacn("send 1=11 -u 1-32 --name Left");
    booth.sacn("send 1=22 -u 33-64 --name Right");
    const levels = () =>
      new Map(monitor.reports().map(({ universe, levels }) => [universe, levels[0]]));
    await discover.ended;
    expect(levels()).toEqual(
      new Map(range(64).map((universe) => [universe, universe <= 32 ? 11 : 22])),
    );
    expect(discover.reports()[0]).toMatchObject([
      { name: "Left", universes: range(32), address: booth.address },
      { name: "Right", universes: range(32, 33) },
    ]);
  });

  test("a receiver that cannot be reached is reported once", async () => {
    stage.run("ip", "route", "add", "unreachable", "10.85.0.9");
    const { ended, output } = stage.sacn("send 1=1 --to 10.85.0.9 --duration 0.2");
    expect((await ended)[0]).toBe(1);
    expect(output.stderr).toMatch(/^UDP to 10.85.0.9 failed \(EHOSTUNREACH\)[^\n]*\n$/);
  });

  test("tshark decodes our data packets without complaint", async () => {
    const fields = [
      "acn.dmx.source_name",
      "acn.dmx.priority",
      "acn.dmx.universe",
      "acn.dmx.count",
      "acn.dmx.start_code2",
      "acn.dmx.option_s",
      "_ws.expert",
      "_ws.malformed",
    ];
    const options = `-l -n -i ${INTERFACE} --enable-heuristic acn -o acn.dmx_enable:TRUE -T fields`;
    const filter = ["-f", "udp and (dst 239.255.0.5 or dst ff18::8300:5)"];
    const tshark = stage.start(
      "tshark",
      ...options.split(" "),
      ...filter,
      ...fields.flatMap((name) => ["-e", name]),
    );
    await eventually(() => expect(tshark.output.stderr).toMatch(/Capture started/));
    await booth.sacn(
      "send 1-8=255 -u 5 -p 150 --name Booth --per-slot --sync 9 --ipv6 --duration 1",
    ).ended;
    const rows = ["221\t0", "0\t0", "0\t1"].map((rest) => `Booth\t150\t5\t513\t${rest}\t\t`);
    const decoded = () => tshark.output.stdout.replaceAll("True", "1").replaceAll("False", "0");
    await eventually(() => expect([...new Set(decoded().split("\n").slice(0, -1))]).toEqual(rows));
  });
});
