import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { JsonDevice } from "../../tools/device-file/json.ts";
import { loadDevice } from "../../tools/device-file/load.ts";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { readText } from "../../tools/text-file.ts";
import { scratchFolder } from "../support/folder.ts";

const { write } = scratchFolder();
const SAMPLE = fromRoot("test/stored/device-1.json");
const sample = readFileSync(SAMPLE, "utf8");

test("a file of version 1 opens, with every kind of element", async () => {
  const { definition, firmware } = await loadDevice(SAMPLE);
  const at = (path): any => definition.model.shapeOf(definition.model.find(path));
  const initial = (path) => at(path).initial[0].toPlain();
  expect(["frames", "label", "key", "mode"].map(initial)).toEqual([
    2n ** 63n - 1n,
    'a "b" // c',
    Uint8Array.of(10, 255),
    5,
  ]);
  expect([at("level").number, at("left").template, at("left/fader").count]).toEqual([
    10,
    at("parts/strip"),
    1,
  ]);
  expect([at("router").sources.numbers, at("park").calls.args[0].name]).toEqual([
    [3, 7],
    "seconds",
  ]);
  expect(definition.services.map(({ name }) => name)).toEqual([
    "ember",
    "sacn",
    "onewire",
    "webxi",
    "gpio",
    "follow",
    "update",
    "diagnostics",
    "bridge",
  ]);
  expect(firmware.board).toBe("nodemcu");
});

const loadExample = async (path) => (await loadDevice(fromRoot(`examples/${path}`))).definition;

/** Each object once, with numbers for links. `toEqual` would follow every way round the tables. */
function flattened(top) {
  const numbers = new Map([[top, 0]]);
  const rows: unknown[] = [];
  const cell = (member) => {
    if (typeof member !== "object" || member === null) return member;
    if (!numbers.has(member)) numbers.set(member, numbers.size);
    return { link: numbers.get(member) };
  };
  for (const [object] of numbers) {
    const entries =
      object instanceof Map
        ? [...object]
        : Object.keys(object)
            .sort()
            .map((key) => [key, object[key]]);
    rows.push(entries.filter(([, it]) => it !== undefined).map((entry) => entry.map(cell)));
  }
  return rows;
}

const BOXES = ["dmx-node", "on-air-light", "rack-monitor"];

test.each(BOXES)("%s in JSON is the one in TypeScript", async (name) => {
  const [json, module] = [`${name}/device.json`, `${name}/device.ts`].map(loadExample);
  expect(flattened(await json)).toEqual(flattened(await module));
});

describe("a file gives the same device when it is saved", () => {
  const utf16 = (text) => Buffer.from(text, "utf16le");
  function read(contents) {
    const warnings: string[] = [];
    const text = readText(write("saved.json", contents), (message) => warnings.push(message));
    return { code: new JsonDevice("saved.json", text).code, warnings };
  }

  test.each([
    ["with a byte-order mark", `\ufeff${sample}`],
    ["with Windows line ends", sample.replaceAll("\n", "\r\n")],
    ["with old Mac line ends", sample.replaceAll("\n", "\r")],
    ["with trailing commas", sample.replace(/(["}\]])\n( *})/g, "$1,\n$2")],
    ["with block comments", sample.replace('"tree":', '/* "{" */ "tree":')],
    ["with no-break spaces as indent", sample.replace(/^ +/gm, "\u00a0")],
    ["as UTF-16", utf16(`\ufeff${sample}`)],
    ["as UTF-16, big-endian", utf16(`\ufeff${sample}`).swap16()],
    ["as UTF-16 without a mark", utf16(sample)],
  ])("%s", (_, contents) => {
    expect(read(contents)).toEqual(read(sample));
  });

  test("as Windows-1252, and the guess is shown", () => {
    const { code, warnings } = read(Buffer.from(sample.replace("€", "\x80"), "latin1"));
    expect(code).toBe(read(sample).code);
    expect(warnings).toEqual([
      expect.stringMatching(/saved\.json:5: .*Windows-1252.*Régie €.*UTF-8/),
    ]);
  });
});

test.each([
  ['"version": 1', '"version": 2', "3:14: this format is newer"],
  ['"version": 1,', "", 'the file has no "version". Add it.'],
  ['"name": "box",', '"name": "box"', "5:3: a comma is missing"],
  ['"name"', "“name”", "4:3: this is no JSON. Put names and text in straight double quotes"],
  ['"persist"', '"presist"', '7:55: "presist" is no key of "on". Did you mean "persist"?'],
  ['"readWrite"', '"readwrite"', '"access" cannot be "readwrite". Did you mean "readWrite"?'],
  ['"kind": "trigger"', '"kind": "triger"', 'Did you mean "trigger"?'],
  ['"kind": "trigger"', "", '14:11: "go" has no "kind". Use one of'],
  ['"max": 100', '"max": "100"', '"max" cannot be "100". Give a number.'],
  ['"go":', '"on":', '14:5: "on" stands twice. Keep one.'],
  ['"output"', '"ouput"', '"on" lacks its main key. Did you mean "output"?'],
  ['"hz"', '"pull"', '"pull" is no key of "level"'],
  ['"webxi"', '"webxy"', 'Did you mean "webxi"?'],
  ['"0a ff"', '"0a f"', "12:43: these are no octets"],
  ['"-5"', "1.5", "1.5 is no whole number"],
  ['"parts/strip"', '"parts"', '"parts" is no template'],
  ['{ "kind": "real" } } }', '{ "kind": "instance", "template": "parts/strip" } } }', "of itself"],
  ['"min": 0', '"min": 200', "8:14: box/level: min must not lie above max."],
  ['"number": 10', '"number": 1', "has number 1 too"],
  ['{ "level": {', '{ "levle": {', '39:27: sacn: "levle" is not in the tree'],
  [
    '"webxi": {}',
    '"webxi": { "password": { "secret": "NO_SUCH" } }',
    "42:30: The secret NO_SUCH is missing",
  ],
])("with %s changed to %s, the message has place, cause and remedy", async (from, to, message) => {
  const failure = await loadDevice(write("bad.json", sample.replace(from, to))).catch(
    (error) => error,
  );
  expect(failure.message).toMatch(/bad\.json:\d+:\d+: /);
  expect(failure.message).toContain(message);
});

test.each([
  ["", "there is no device here"],
  ["[]", "the file cannot be a list"],
  ["[".repeat(100_000), "nests over 64 deep"],
  [Buffer.from([0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0]), "UTF-32"],
])("what is no device at all says so (%#)", async (contents, message) => {
  await expect(loadDevice(write("none.json", contents))).rejects.toThrow(message);
});

test("text from the file is never run", async () => {
  const hostile = '`${process.exit(3)}`"; throw 1; //';
  const tree = { [hostile.replaceAll("/", "").slice(3)]: { kind: "string", default: hostile } };
  const text = JSON.stringify({ version: 1, name: "box", tree });
  const { definition } = await loadDevice(write("text.json", text));
  expect((definition.model.shapeOf(1) as any).initial[0].toPlain()).toBe(hostile);
});

test("any damage gives a device or a located message", () => {
  const edit = fc.tuple(fc.nat(sample.length), fc.nat(8), fc.constantFrom(...'{}[]",:/*\\0e', ""));
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 3 }), (edits) => {
      const text = edits.reduce(
        (all, [at, cut, put]) => all.slice(0, at) + put + all.slice(at + cut),
        sample,
      );
      try {
        expect(new JsonDevice("a.json", text).code).toContain("defineDevice");
      } catch (error: any) {
        expect(error.message).toMatch(/^a\.json:\d+:\d+: .*[.?]$/);
      }
    }),
    { numRuns: 300 },
  );
});
