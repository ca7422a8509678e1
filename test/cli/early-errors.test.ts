// A device that cannot work says why, from the first command that can know.

import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { ANY_PORTS, cli, startCli } from "../support/cli.ts";
import { scratchFolder } from "../support/folder.ts";

const { folder, write } = scratchFolder();
/** A command that never ends is killed, and so has no status. */
const LIMITED = { timeout: 45_000, killSignal: "SIGKILL" };
const inFolder = { cwd: folder, env: { PATH: process.env.PATH }, ...LIMITED };
const run = (...args) => cli(args, inFolder);

/** `head` is line 2, and `start` begins in line 5. */
function module(start, head = "") {
  const lines = [
    'import { boolean, defineDevice, node, pool, real } from "cinderwire";',
    head,
    "const desk = node({ gain: real() }), mics = pool({ level: real() }, { size: 2 });",
    'export default defineDevice({ name: "box", tree: { on: boolean(), desk, mics },',
    start,
    "});",
  ];
  write("box.ts", lines.join("\n"));
  return "box.ts";
}

function json(services, firmware = {}) {
  const tree = { on: { kind: "boolean" } };
  write("box.json", JSON.stringify({ version: 1, name: "box", tree, services, firmware }));
  return "box.json";
}

async function expectFailure(args, message) {
  const { status, stderr } = await run(...args);
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(stderr.trim().split("\n")).toHaveLength(1);
}

describe("check fails with file and line, and ends, for a start that", () => {
  test.each([
    ["throws", 'start() {\n throw new Error("no luck"); }', /box\.ts:6:8: .*no luck/],
    [
      "calls setInterval",
      "start() {\n setInterval(() => {}, 9); }",
      /box\.ts:6:2: .*runtime\.timer/,
    ],
    ["rejects", 'async start() { await 0;\n throw Error("late"); }', /box\.ts:6:8: .*late/],
    ["throws no error", 'start() { throw "text"; }', /box\.ts:5:1: .*text/],
    ["never returns", "start() { for (;;); }", /box\.ts:5:1: .*does not return/],
    [
      "drops a rejection",
      "start() {\n Promise.reject(Error()); }",
      /box\.ts:6:17: nothing catches/,
    ],
    [
      "sets off a listener that throws",
      "start({ on }) { on.onChange(() =>\n JSON.parse('{')); on.set(true); }",
      /box\.ts:6:7: .* at box\/on: SyntaxError/,
    ],
    [
      "has a timer that throws",
      "start(_, runtime) { runtime.timer(() =>\n BigInt(0.5)).every(1000); }",
      /box\.ts:6:2: .*RangeError/,
    ],
    [
      "has a listener with setTimeout",
      "start({ on }) { on.onChange(() =>\n globalThis.setTimeout(() => {})); }",
      /box\.ts:6:2: firmware has no setTimeout/,
    ],
    ["logs", "start() {\n console.log(1); }", /box\.ts:6:2: firmware has no console/],
  ])("%s", (_, start, message) => expectFailure(["check", module(start)], message));
});

describe("what only Node has", () => {
  test.each([
    ['import { hostname } from "node:os"; hostname();', /box\.ts:2:1: .*cannot import node:os/],
    ['import { nodeHost } from "cinderwire/node"; nodeHost.name;', /import cinderwire\/node/],
    ["setInterval(() => {}, 9);", /box\.ts:2:1: firmware has no setInterval/],
    ["export const id = process.env.ID;", /box\.ts:2:19: firmware has no process.*secret/],
  ])("stops a build: %s", (head, message) => expectFailure(["build", module("", head)], message));

  test("is no fault where it is tested for, or only has the name", async () => {
    const start = `start({ on }) {
      if (typeof console === "object") on.onChange(console.log);
      const { process, performance: pace } = { process() {}, performance: 1 };
      process(pace);
      trace("started");
    }`;
    expect(await run("check", module(start))).toMatchObject({ status: 0, stderr: "" });
  });
});

describe("a wrong path in a TypeScript device", () => {
  test.each([
    ["start", "start(box) {\n box.desk.gian.set(0); }", /:6:11: box\/desk has no "gian".*"gain"/],
    [
      "a listener",
      "start: (box) => box.on.onChange(() =>\n box.dsek.gain.set(0))",
      /box\.ts:6:6: box has no "dsek"\. Did you mean "desk"\?/,
    ],
    ["a pattern", "start({ on, desk: {\n gian } }) { on.onChange(() => gian); }", /:6:2: .*"gian"/],
    [
      "a function that gets a handle",
      "start({ on, desk }) { on.onChange(() => mute(desk));\n" +
        " function mute(it) { it.gian.set(0); } }",
      /:6:25: box\/desk has no "gian"/,
    ],
    [
      "a pool's member",
      "start({ on, mics }) { for (const mic of mics.places) on.onChange(() =>\n" +
        " mic.levle.set(0)); }",
      /:6:6: box\/mics\/\* has no "levle"/,
    ],
    ["a method", "start({ on }) { on.onChange(() =>\n on.sett(true)); }", /"sett".*mean "set"/],
  ])("is found in %s", (_, start, message) => expectFailure(["check", module(start)], message));

  test("is found in a service's options, with its line", async () => {
    const head = 'import { gpio } from "cinderwire/gpio";';
    const device = module("services: [gpio({\n onn: { output: 4 } })]", head);
    await expectFailure(["check", device], /box\.ts:6:2: gpio: "onn" is not in the tree/);
  });

  test("is not seen where a name stands for something else", async () => {
    const start = `start(box) {
      { const it = box.desk; it.gain.set(0); }
      { const it = { other: 1 }; it.other++; }
      box.on.onChange((box) => box.valueOf());
      box.mics.places.reduce((sum, mic) => sum.valueOf() + mic.level.get(), 0);
    }`;
    expect(await run("check", module(start))).toMatchObject({ status: 0, stderr: "" });
  });

  test("is a warning of run and of build, if start itself gets through", async () => {
    const device = module("start: (box) => box.on.onChange(() =>\n box.dsek.gain.set(0))");
    const stderr = expect.stringContaining('box.ts:6:6: box has no "dsek"');
    expect(await run("build", device)).toMatchObject({ status: 0, stderr });
    expect(await (await startCli(["run", device], inFolder)).stop()).toMatchObject({ stderr });
  });

  test("is left to the project's own TypeScript where only types can show it", async () => {
    mkdirSync(join(folder, "typed/node_modules"), { recursive: true });
    const link = (target, name) => symlinkSync(target, join(folder, "typed", name), "junction");
    link(fromRoot(""), "node_modules/cinderwire");
    link(fromRoot("node_modules/typescript"), "node_modules/typescript");
    const compilerOptions = { paths: { cinderwire: [fromRoot("src/index.ts")] } };
    const base = { extends: fromRoot("tsconfig.base.json"), compilerOptions };
    write("typed/tsconfig.json", JSON.stringify(base));
    const device = module("start: (box) => box.on.onChange(() =>\n [box].at(0)?.dsek)");
    write("typed/device.ts", readFileSync(join(folder, device)));
    await expectFailure(["check", "typed"], /typed\/device\.ts:6:15: Property 'dsek' does not/);
  });
});

describe("a start that fails", () => {
  const THROWS = 'start() {\n throw new Error("no luck"); }';

  test.each([["build"], ["flash"], ["image", "--out", "box.bin"]])(
    "stops %s before any tool is looked for",
    (command, ...flags) => expectFailure([command, module(THROWS), ...flags], /:6:8: .*no luck/),
  );

  test("has its place shown by run", async () => {
    const running = await startCli(["run", module(THROWS)], inFolder);
    expect((await running.stop()).stderr).toMatch(/no luck\n {2}at box\.ts:6:8\n$/);
  });
});

test("Ctrl-C ends a device that has timers of Node's", async () => {
  const running = await startCli(
    ["run", module("start: () => setInterval(() => {}, 9)")],
    inFolder,
  );
  expect(await running.stop()).toMatchObject({ status: 0, stderr: "" });
});

test("a fault in such a timer ends the run with its place, in one line", async () => {
  const device = module("start: () => setTimeout(() =>\n BigInt(0.5))");
  await expectFailure(["run", device], /box\.ts:6:2: nothing catches this: RangeError/);
});

describe("check warns of", () => {
  const follow = (host) => ({ follow: { host, bindings: { on: "desk/onAir" } } });
  const dmx = (line) => ({ dmx: { lines: { a: { direction: "output", universe: 1, ...line } } } });
  const fixed = { address: "10.0.0.5/24" };
  const nodemcu = { board: "nodemcu" };

  test.each([
    ["1-Wire on pin 12", { onewire: { channels: [{ pin: 12 }] } }, {}, /pin 12 .*too low a volt/],
    ["following 127.0.0.1", follow("127.0.0.1"), {}, /127\.0\.0\.1, but .* the board itself/],
    ["following localhost on the emulator", follow("localhost"), { board: "qemu" }, /10\.0\.2\.2/],
    ["a host that is no address", follow("10.0.0.300"), {}, /is no address or name/],
    ["a peer beyond a network with no gateway", follow("10.0.1.9"), fixed, /Give a gateway/],
    ["a name with no name server", follow("desk"), fixed, /no name server/],
    ["a gateway on another network", {}, { ...fixed, gateway: "10.0.1.1" }, /10\.0\.1\.1 is out/],
    ["a broadcast address as its own", {}, { address: "10.0.0.255/24" }, /no host can have/],
    ["reports to loopback", { bridge: { reports: { to: "127.0.0.1" } } }, {}, /reports to 127/],
    [
      "sACN to loopback",
      {
        sacn: {
          outputs: { on: { universe: 1, slot: 1 } },
          universes: { 1: { unicast: ["127.0.0.1"] } },
        },
      },
      {},
      /sacn sends to 127/,
    ],
    [
      "a receiver on a pin that must be low to flash",
      { ember: { serial: { uart: { port: 1, receive: 2, transmit: 4 } } } },
      {},
      /pin 2 .*cannot be flashed/,
    ],
    [
      "a driver's enable on a pin that must be high to start",
      dmx({ uart: { port: 1, data: 4, direction: 0 } }),
      nodemcu,
      /pin 0 .*does not start/,
    ],
    ["a line on a computer's port", dmx({ path: "COM3" }), {}, /COM3 is a port of a computer/],
  ])("%s", async (_, services, firmware, message) => {
    const { status, stderr } = await run("check", json(services, firmware));
    expect([status, stderr]).toEqual([0, expect.stringMatching(message)]);
  });

  test.each(["check", "build"])("a pull-up on pin 35, in %s", async (command) => {
    const { stdout, stderr } = await run(
      command,
      json({ gpio: { on: { input: 35, pull: "up" } } }),
    );
    expect(stdout + stderr).toMatch(/pin 35, .* has no pull resistor/);
  });

  test.each([
    ["a peer on its own network", follow("10.0.0.9"), fixed],
    ["a name, with a gateway", follow("desk.example"), { ...fixed, gateway: "10.0.0.1" }],
    ["loopback in the simulator", follow("127.0.0.1"), { board: "simulator" }],
  ])("nothing for %s", async (_, services, firmware) => {
    expect(await run("check", json(services, firmware))).toMatchObject({ status: 0, stderr: "" });
  });
});

describe("in a new project", () => {
  test("what it depends on lies in the project", async () => {
    await run("new", "light", "--example", "dmx-node", "--format", "json");
    const { dependencies } = JSON.parse(readFileSync(join(folder, "light/package.json"), "utf8"));
    expect(dependencies.cinderwire).toMatch(/^file:/);
    expect(existsSync(join(folder, "light", dependencies.cinderwire.slice(5)))).toBe(true);
  });

  test("a bare run says that it runs the demo, and how to run the folder's device", async () => {
    await run("new", "bare", "--example", "dmx-node", "--format", "json");
    const demo = await startCli(["run", ...ANY_PORTS], { cwd: join(folder, "bare") });
    const { stdout, stderr } = await demo.stop();
    expect(stdout).toMatch(/^bridge /m);
    expect(stderr).toMatch(/runs the demo\. .*: cinderwire run device\.json\n$/);
  });
});
