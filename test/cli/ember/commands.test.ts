import { once } from "node:events";
import { lstatSync, readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { runDevice } from "../../../hosts/node/index.ts";
import { decodeGlow, ember as provider, encodeGlow, S101Reader } from "../../../src/ember/index.ts";
import { defineDevice, enumeration, func, integer, integer64 } from "../../../src/index.ts";
import { matrix, real, string } from "../../../src/index.ts";
import { cli } from "../../support/cli.ts";
import { scratchFolder } from "../../support/folder.ts";
import { framesOf } from "../../support/s101.ts";
import { closedPort, ember, printed, printedJson } from "./bench.ts";

const { folder, write } = scratchFolder();
const HOSTILE = "a\x1b[2J\x9b\u202e\nb";
const access = "readWrite";
let device, target;

beforeAll(async () => {
  const tree = {
    gain: real({ access, min: -Infinity, max: 15, unit: "dB", decimals: 1 }),
    trim: integer({ access, factor: 10 }),
    frames: integer64({ access }),
    mode: enumeration(["Off", "Live"], { access }),
    label: string({ access, default: HOSTILE, description: HOSTILE }),
    meter: real({ stream: true }),
    bus: matrix({
      type: "nToN",
      targets: 2,
      sources: 3,
      labels: { targets: ["Mix", HOSTILE], sources: ["Kick", "Snare", "Bass"] },
    }),
    park: func({ args: { seconds: integer() } }),
  };
  const definition = defineDevice({ name: "box", tree, services: [provider({ tcp: 0 })] });
  const started = await runDevice(definition);
  device = started.device;
  target = `127.0.0.1:${started.endpoints[0].port}`;
});
afterAll(() => device.close());

describe("as a program, a failure is one line and exit status 1", () => {
  test.each([
    ["a refused set", async () => ["set", target, "box/gain", "99"], /refused 99 .* at most 15\./],
    [
      "an unreachable target",
      async () => ["get", `127.0.0.1:${await closedPort()}`, "a"],
      /cannot be reached \(connection refused\)\. Check the address/,
    ],
    [
      "a missing serial port",
      async () => ["tree", `${join(folder, "tty")}:9600`],
      /tty cannot be opened .* Check the path and the cable\./,
    ],
  ])("%s", async (_, args, message) => {
    const { status, stdout, stderr } = await cli(["ember", ...(await args())]);
    expect([status, stdout]).toEqual([1, ""]);
    expect(stderr).toMatch(/^cinderwire: .*\n$/);
    expect(stderr).toMatch(message);
  });
});

test.each([
  ["get box/gian", 1, "has no box/gian. Did you mean box/gain?"],
  ["get gain", 1, "has no gain. Did you mean box/gain?"],
  ["get box", 1, "box is a node. Give the path of a parameter."],
  ["set box/gain loud", 1, 'cannot take "loud". Give a number.'],
  ["set box/mode Lvie", 1, "Did you mean Live?"],
  ["set box/mode 7", 1, "refused 7 and stays Off. Give one of Off, Live."],
  ["set box/gain", 2, "is no trigger. Give it a value."],
  ["connect box/bus 9=1", 1, "has no target 9. Give one from 0 to 1."],
  ["connect box/bus Mix=Kik", 1, 'has no signal labelled "Kik". Did you mean Kick?'],
  ["connect box/bus 1", 2, "is no route. Write TARGET=SOURCE."],
  ["invoke box/park 1 2", 1, "was given 2 arguments. It takes (seconds: integer)."],
  ["get box/gain --glow2 --variant2", 2, "--variant2 is for Ember+ over TCP only."],
])("%s says how to mend it", async (line, status, remedy) => {
  const [command, ...rest] = line.split(" ");
  const stderr = expect.stringContaining(remedy);
  expect(await ember(command, target, ...rest)).toEqual({ status, stdout: "", stderr });
});

test.each([
  [["box/gain", "-inf"], "-Infinity"],
  [["box/gain", "-6", "--display"], "-6.0 dB"],
  [["box/frames", "-9223372036854775808"], "-9223372036854775808"],
  [["box/trim", "0x10", "--variant2"], "16"],
  [["box/mode", "Live", "--glow2"], "Live"],
])("set %j prints %s", async (args, value) => {
  expect(await printed("set", target, ...args)).toBe(`${value}\n`);
});

test("--display goes through the factor, and --json has both forms", async () => {
  expect(await printedJson("set", target, "box/trim", "2.5", "--display")).toEqual({
    path: "box/trim",
    numbers: "1.2",
    type: "integer",
    value: 25,
    display: "2.5",
  });
  expect(device.tree.trim.get()).toBe(25);
});

test("connect adds to a target's sources and removes from them", async () => {
  const connect = (...args) => printed("connect", target, "box/bus", ...args);
  expect(await connect("Mix", "Kick,Snare")).toBe("0 Mix <- 0 Kick, 1 Snare\n");
  expect(await connect("0=Bass", "--add")).toBe("0 Mix <- 0 Kick, 1 Snare, 2 Bass\n");
  expect(await connect("0=1", "--remove")).toBe("0 Mix <- 0 Kick, 2 Bass\n");
});

test("watch --json prints each value of a stream", async () => {
  let level = 0;
  const moving = setInterval(() => device.tree.meter.set(--level), 20);
  onTestFinished(() => clearInterval(moving));
  const lines = await printed("watch", target, "box/meter", "--count", "3", "--json");
  const events = lines.split("\n", 3).map((line) => JSON.parse(line));
  expect(events).toMatchObject(Array(3).fill({ event: "value", path: "box/meter" }));
  expect(new Set(events.map(({ value }) => value)).size).toBe(3);
});

test("tree --depth stops where it is told", async () => {
  expect(await printed("tree", target, "--depth", "1")).toBe("box/  [1]\n");
});

test("--trace shows both directions, decoded, on standard error", async () => {
  const { stdout, stderr } = await ember("get", target, "box/meter", "--trace");
  expect(stdout).toMatch(/^-?\d+\n$/);
  expect(stderr).toContain("> elements\n>   command getDirectory dirFieldMask=all\n< elements\n");
  expect(stderr).toMatch(/^< +matrix 7 identifier="bus" type=nToN addressingMode=linear /m);
  expect(stderr).toMatch(/^< +parameter 3 identifier="frames" access=readWrite type=integer /m);
});

test.each([
  "tree",
  "tree --json --trace",
  "get box/label",
  "watch box/label --count 1",
  "connect box/bus",
  "dump",
  "set box/label " + "x".repeat(65),
])("a device's control characters do not reach the terminal through %s", async (line) => {
  const [command, ...rest] = line.split(" ");
  const { stdout, stderr } = await ember(command, target, ...rest);
  expect(stdout + stderr).toContain("a\\u001b[2J\\u009b\\u202e");
  expect((stdout + stderr).replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
});

test("dump writes through a link, and says so if it cannot write", async () => {
  const [real, link] = [write("real.json", ""), join(folder, "link.json")];
  symlinkSync(real, link);
  const report = await printedJson("dump", target, link, "--path", "box/gain");
  expect([report, lstatSync(link).isSymbolicLink()]).toEqual([{ file: link, elements: 1 }, true]);
  expect(readFileSync(real, "utf8")).toContain('"identifier": "gain"');
  const stderr = expect.stringContaining("cannot be written (no such file or folder)");
  const lost = join(folder, "no", "x");
  expect(await ember("dump", target, lost)).toMatchObject({ status: 1, stderr });
});

describe("a walk in which one node never answers", () => {
  const node = (number, identifier) => ({ kind: "node", number, contents: { identifier } });
  let server, slow;
  beforeAll(async () => {
    server = createServer((socket) => {
      const reader = new S101Reader();
      const answer = (elements) =>
        framesOf(encodeGlow({ elements })).forEach((frame) => socket.write(frame));
      socket.on("error", () => undefined);
      socket.on("data", (bytes: Buffer) => {
        for (let at = 0; at < bytes.length;) {
          at = reader.read(bytes, at, bytes.length);
          if (!reader.ready || reader.start === reader.end) continue;
          const { elements }: any = decodeGlow(reader.bytes.slice(reader.start, reader.end));
          const { path } = elements[0];
          if (!path) answer([node(1, "mute"), node(2, "fine")]);
          else if (path[0] === 2) answer([{ kind: "node", path }]);
        }
      });
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    slow = `127.0.0.1:${server.address().port}`;
  });
  afterAll(() => server.close());

  test("prints the rest, names the node, and shows progress on a terminal", async () => {
    const { isTTY } = process.stderr;
    process.stderr.isTTY = true;
    onTestFinished(() => void (process.stderr.isTTY = isTTY));
    const { status, stdout, stderr } = await ember("tree", slow, "--timeout", "1500");
    expect([status, stdout]).toEqual([1, "mute/  [1] NO ANSWER\nfine/  [2]\n"]);
    const [progress, last] = stderr.split("\r\x1b[K").slice(-2);
    expect(progress).toBe("3 nodes listed, 0 to go");
    expect(last).toMatch(/^cinderwire: No answer for mute, so the tree may be incomplete\./);
  });
});
