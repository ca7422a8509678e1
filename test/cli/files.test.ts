// Files as people and their programs save them, through the commands that take them.

import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { EmberClient } from "../../hosts/node/index.ts";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { ANY_PORTS, cli, spawnCli, startCli } from "../support/cli.ts";
import { scratchFolder } from "../support/folder.ts";
import { chunk, formatChunk, riff } from "../support/wav.ts";

const { folder, write } = scratchFolder();
const inFolder = { cwd: folder, env: { PATH: process.env.PATH } };
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
const EMPTY = JSON.stringify({ version: 1, name: "box", tree: {} });

/** Gives `ready`, or how the command ended without it. */
async function outcomeOf(args) {
  const { child, output, ended, stop } = spawnCli(args, inFolder);
  onTestFinished(async () => void (await stop()));
  const ready = new Promise<any>((resolve) =>
    child.stdout.on("data", () => /^ready$/m.test(output.stdout) && resolve({ status: "ready" })),
  );
  return { ...(await Promise.race([ready, ended])), ...output };
}

async function valueAt(port, path) {
  const client = await EmberClient.connect({ host: "127.0.0.1", port });
  return client.get(path).finally(() => client.close());
}
const portIn = (stdout) => Number(/^ember .*:(\d+)/m.exec(stdout)?.[1]);

describe("secrets.env", () => {
  async function build(name, secrets) {
    mkdirSync(join(folder, name));
    write(`${name}/secrets.env`, secrets);
    const device = write(`${name}/device.json`, EMPTY);
    const { stderr } = await cli(["build", device, "--board", "nodemcu"], inFolder);
    return { stderr, code: readFileSync(join(folder, name, "build/nodemcu/main.js"), "utf8") };
  }

  test("firmware gets a password that has a # in it whole", async () => {
    const { code, stderr } = await build("hash", "WIFI_SSID=stage\nWIFI_PASSWORD=stage#door99\n");
    expect([/"password": (".*?")/.exec(code)?.[1], stderr]).toEqual(['"stage#door99"', ""]);
  });

  test("a password that Wi-Fi cannot take is named, and never shown", async () => {
    const { stderr } = await build("short", "WIFI_SSID=stage\nWIFI_PASSWORD=tiger #99\n");
    expect(stderr).toMatch(/secrets\.env:2: WIFI_PASSWORD ends before " #"[^]* is not 8 to 63/);
    expect(stderr).not.toContain("tiger");
  });
});

describe("--audio", () => {
  const meter = (file) => ["run", fromRoot("examples/sound-meter"), ...ANY_PORTS, "--audio", file];

  test("an RF64 file plays, at its own rate", async () => {
    const sound = Buffer.alloc(3 * 4410, 1);
    // EBU Tech 3306: the sizes of the file and of the sound, and the count of samples.
    const sizes = Buffer.alloc(28);
    [72 + sound.length, sound.length, 4410].forEach((it, at) => sizes.writeUInt32LE(it, 8 * at));
    const chunks = [chunk("ds64", sizes), formatChunk({ rate: 44100 })];
    const file = riff(...chunks, chunk("data", sound, 0xffffffff));
    file.write("RF64\xff\xff\xff\xff", "latin1");
    const { status, stdout, stderr } = await outcomeOf(meter(write("long.wav", file)));
    expect(stderr).not.toContain("WAV");
    expect(status).toBe("ready");
    expect(await valueAt(portIn(stdout), "SLM/Outputs/SampleRate")).toBe(44100);
  });

  test.each([
    ["of another format", () => write("a.flac", "fLaC\0\0\0\x22"), "is not a WAV file"],
    ["that is missing", () => "none.wav", "cannot be read (no such file or folder)"],
  ])("a file %s ends the run before it is ready", async (_, file, cause) => {
    const stderr = expect.stringContaining(cause);
    expect(await outcomeOf(meter(file()))).toEqual({ status: 1, stdout: "", stderr });
  });
});

describe("an Ember+ tree file", () => {
  const tree = (contents = '"identifier": "gain", "value": "Régie"') =>
    `{ "format": "cinderwire-ember-tree", "version": 1, "elements": [\n` +
    `  { "kind": "parameter", "number": 1,\n` +
    `    "contents": { ${contents} } }\n] }\n`;
  const serve = (saved) => outcomeOf(["ember", "serve", write("tree.json", saved), "--port", "0"]);

  test.each([
    ["a comment in front", `// The desk in studio 2\n${tree()}`],
    ["comments and commas inside", tree('"identifier": "gain", /* dB */ "value": "Régie",')],
    ["UTF-16 and Windows line ends", utf16(tree().replaceAll("\n", "\r\n"))],
    ["Windows-1252", Buffer.from(tree(), "latin1")],
  ])("is read with %s", async (_, saved) => {
    const { status, stdout, stderr } = await serve(saved);
    expect(status, stderr).toBe("ready");
    expect(await valueAt(portIn(stdout), "gain")).toBe("Régie");
  });

  test("is read with a control character that dump leaves unescaped", async () => {
    const { stdout } = await serve(tree('"identifier": "label", "value": "a\x7f\x85"'));
    expect(await valueAt(portIn(stdout), "label")).toBe("a\x7f\x85");
  });

  test("keeps every digit of a whole number", async () => {
    const { stdout } = await serve(tree('"identifier": "count", "value": 9007199254740993'));
    expect(await valueAt(portIn(stdout), "count")).toBe(9007199254740993n);
  });

  test.each([
    ['"identifier": "a" "value": 1', "tree.json:3:37: a comma is missing"],
    ['"identifier": “a”', "tree.json:3:33: this is no JSON. Put names and text in straight"],
    ['"identifier": 7', "tree.json:3:33: elements[0].contents.identifier cannot be 7"],
    ['"value": True', "tree.json:3:28: this is no JSON. Write true, false or null"],
    ['"value": 1,5', "tree.json:3:30: this has a decimal comma"],
    ['"value": −6', "tree.json:3:28: this is a dash"],
    ["# gain\n", "tree.json:3:19: this is no comment in JSON"],
  ])("with %s gives the place and the cause", async (contents, message) => {
    const stderr = expect.stringContaining(message);
    expect(await serve(tree(contents))).toMatchObject({ status: 1, stderr });
  });
});

describe("hex", () => {
  /** A keep-alive request, its response, and the request again, as the Ember+ standard has them. */
  const BYTES = "fe 00 0e 01 01 94 e4 ff fe 00 0e 02 01 fd dc ce ff fe 00 0e 01 01 94 e4 ff";
  const FRAMES = "keep-alive request\nkeep-alive response\nkeep-alive request\n";

  test.each([
    ["UTF-16", utf16(`${BYTES}\r\n`)],
    ["a byte-order mark and comments", `\ufeff# Régie 2\n${BYTES} // idle\n`],
    ["the dashes of .NET", BYTES.toUpperCase().replaceAll(" ", "-")],
    ["escapes", `"${BYTES.replace(/ ?(\w\w)/g, "\\x$1")}"\n`],
    ["an array in C", `char peer0_0[] = { /* 4 */\n${BYTES.replace(/0?(\w+)/g, "0x$1,")} };\n`],
    [
      "the columns of xxd",
      "00000000: fe00 0e01 0194 e4ff fe00 0e02 01fd dcce  ................\n" +
        "00000010: fffe 000e 0101 94e4 ff                   .........\n",
    ],
    [
      "the columns of hexdump -C",
      "00000000  fe 00 0e 01 01 94 e4 ff  fe 00 0e 02 01 fd dc ce  |................|\n" +
        "00000010  ff fe 00 0e 01 01 94 e4  ff                       |.........|\n00000019\n",
    ],
  ])("ember decode reads %s", async (_, input) => {
    expect(await cli(["ember", "decode"], { input })).toEqual({
      status: 0,
      stdout: FRAMES,
      stderr: "",
    });
  });

  test.each([
    ["fe 00 0e 01\n01 94 e4 fg\n", 'a.hex:2:11: "g" is no hex digit'],
    ["fe 0 e 1 1 94 e4 ff\n", "a.hex:1:4: the hex has an odd number of digits"],
    ["0000000 00fe 010e 9401 ffe4\n", "a.hex:1:1: such a dump does not show the order"],
    ["0000  fe 00 0e 01\n0010  01 94 e4 ff\n", "a.hex:2:1: this offset does not follow"],
  ])("ember decode locates the fault in %j", async (saved, message) => {
    const stderr = expect.stringContaining(message);
    expect(await cli(["ember", "decode", write("a.hex", saved)])).toMatchObject({ stderr });
  });

  test("a frame from a live pipe is shown before its line ends", async () => {
    const { child, output, ended } = spawnCli(["ember", "decode"]);
    child.stdin.write("fe000e010194e4ff");
    await expect.poll(() => output.stdout, { timeout: 30_000 }).toBe("keep-alive request\n");
    child.stdin.end();
    expect((await ended).status).toBe(0);
  });

  test("the bridge's commands read UTF-16 on standard input", async () => {
    const encoded = await cli(["bridge", "encode"], { input: utf16('{D: 0xA233} "é"\r\n') });
    expect(encoded.stdout).toBe("33 A2 02 C3 A9\n");
    const decoded = await cli(["bridge", "decode"], { input: utf16("0x33, 0xA2, 0x01, 0x41\r\n") });
    expect(decoded.stdout).toBe('{D: 0xA233 (1)} "A"\n');
  });
});

describe("a device's module", () => {
  test("gives Node and firmware the same from files that it imports, however saved", async () => {
    write("label.ts", Buffer.from('export const label = "Régie";', "latin1"));
    write("unit.json", utf16('// From the desk\r\n{ "unit": "°C", }'));
    const device = write(
      "imports.ts",
      `import { defineDevice, string } from "cinderwire";
       import { ember } from "cinderwire/ember";
       import { label } from "./label.ts";
       import data from "./unit.json";
       const tree = { text: string({ default: label + data.unit }) };
       export default defineDevice({ name: "box", tree, services: [ember()] });`,
    );
    const running = await startCli(["run", device, ...ANY_PORTS]);
    const text = await valueAt(running.portOf("ember"), "box/text").finally(running.stop);
    expect(text).toBe("Régie°C");
    await cli(["build", device, "--out", "imports"], inFolder);
    expect(readFileSync(join(folder, "imports/main.js"), "utf8")).toMatch(/Régie[^]*°C/);
  });

  test("in another folder is named rightly, with a column that counts characters", async () => {
    mkdirSync(join(folder, "inner"));
    write("inner/device.ts", 'const room = "Régie", name = “box”;');
    expect((await cli(["check", "inner"], inFolder)).stderr).toBe(
      'cinderwire: inner/device.ts:1:30: Unexpected "“". Use straight quotes.\n',
    );
  });
});

test.each([
  ["is empty", Buffer.alloc(0)],
  ["is an ELF file", Buffer.from("\x7fELF\x01\x01")],
  ["is an image of the whole flash", Buffer.from(`${"ff".repeat(0x8000)}aa500102`, "hex")],
])("an update that %s is refused before anything is sent", async (cause, bytes) => {
  const args = ["update", "127.0.0.1:1", "--image", write("update.bin", bytes)];
  expect(await cli(args, inFolder)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`update.bin ${cause}`),
  });
});
