import { describe, expect, test } from "vitest";
import { boolean, enumeration, func, integer, node, octets } from "../../src/index.ts";
import { real, string, trigger } from "../../src/index.ts";
import { onewire } from "../../src/onewire/index.ts";
import { settings } from "../../src/settings/index.ts";
import { loadDevice } from "../../tools/device-file/load.ts";
import { cli } from "../support/cli.ts";
import { scratchFolder } from "../support/folder.ts";
import { define } from "./bench.ts";

const { write } = scratchFolder();

const tree = {
  on: boolean(),
  lamp: boolean(),
  kept: boolean({ persist: true }),
  gain: real(),
  level: integer({ min: 0, max: 255 }),
  mode: enumeration(["Off", "Live"]),
  label: string({ maxBytes: 4 }),
  key: octets(),
  go: trigger(),
  lights: node({ house: integer() }),
  park: func({ args: { seconds: integer() }, maxCalls: 1 }),
};
const services = [onewire({ aliases: { inlet: "28.010203040506" } }), settings()];
const rule = (from, to, ...via) => ({ from, to, via });

test.each([
  [rule("gian", "level"), 'from: "gian" is not in the tree, which has no "gian" there. Did you'],
  [rule("box/gain", "level"), "Leave out the device's name."],
  [rule(["on", "lights/huose"], "lamp"), /from\[1\]: .* Did you mean "house"\?/],
  [rule("sensors/inlte/temperature", "gain"), 'Did you mean "inlet"?'],
  [rule("sensors/outlet/temperature", "gain"), 'Use one of "inlet", "*".'],
  [rule("lights", "level"), '"lights" is not a parameter'],
  [rule("park/call/seconds", "level"), "leads to no parameter"],
  [rule(undefined, "level"), "from: give the path of a parameter."],
  [rule([], "level"), "this list is empty"],
  [rule("key", "level"), "no rule reads"],
  [rule("on", "key"), "no rule sets"],
  [rule("settings/password", "on", { table: { a: true } }), "is never given out"],
  [rule("gain", "sensors/inlet/temperature"), "is set by its service"],
  [rule("on", "sensors/*/outputA"), "Name one member"],
  [rule("sensors/*/present", "on", "any"), 'Use "highest".'],
  [rule(["on", "kept"], "lamp"), 'Join them by "any"'],
  [rule("gain", "on"), 'to: "on" takes a boolean, but "gain" gives a number. Put "above"'],
  [rule("on", "level"), 'gives a boolean. Put a "table"'],
  [rule("go", "on"), 'gives a trigger. Put a "pulse"'],
  [rule("label", "mode"), 'gives text. Put a "table"'],
  [rule("gain", "on", { above: 1 }, { fade: 5 }), 'via[1]: "fade" takes a number, but "above"'],
  [rule(["on", "gain"], "level", "highest"), '"highest" takes a number, but "on"'],
  [rule("gain", "on", { above: "lamp" }), '"lamp" is a boolean. Give "above" the path of a'],
  [rule("gain", "on", { above: "40" }), "without quotes"],
  [rule("gain", "on", { above: NaN }), 'give "above" a number'],
  [rule("gain", "on", { above: 1, hysteresis: -1 }), "0 or more"],
  [rule("gain", "on", { above: 1, below: 2 }), '"below" is no key of the step "above"'],
  [rule("gain", "on", { abvoe: 1 }), 'Did you mean "above"?'],
  [rule("on", "lamp", "nto"), 'Did you mean "not"?'],
  [rule("gain", "level", { scale: { from: [1, 1], to: [0, 1] } }), "two different numbers"],
  [rule("gain", "level", { scale: { from: [0, 1] } }), '"to" as two numbers'],
  [rule("on", "lamp", { delay: 0.5 }), "delay, in ms, is 0.5. Give a whole number"],
  [rule("on", "lamp", { blink: { on: 100, off: 0 } }), "off, in ms, is 0."],
  [rule("on", "lamp", { pulse: 0 }), "from 1 to"],
  [rule("on", "kept", { blink: 500 }), "wear out the flash"],
  [rule("mode", "on", { table: {} }), "this table is empty"],
  [rule("mode", "on", { table: { live: true } }), 'no value of "mode". Did you mean "Live"?'],
  [rule("mode", "on", { table: { Live: true } }), 'nothing for "Off"'],
  [rule("mode", "on", { table: { Live: true }, otherwise: 0 }), "mixes types"],
  [rule("gain", "on", { table: { "1,5": true } }), '"1,5" is no number'],
  [rule("on", "mode", { table: { true: "Lvie", false: "Off" } }), 'Did you mean "Live"?'],
  [rule("on", "label", { table: { true: "On air", false: "" } }), '"label" cannot be "On air"'],
  [{ ...rule("gain", "level"), whenLost: 256 }, 'whenLost: "level" cannot be 256'],
  [{ ...rule("gain", "level"), whenLost: null }, 'Make it "nullable".'],
  [{ ...rule("on", "go"), whenLost: true }, "is a trigger"],
  [{ ...rule("gain", "level"), holdTime: 5 }, 'Give "whenLost" too.'],
  [{ from: "on", to: "lamp", vai: [] }, 'Did you mean "via"?'],
  [rule("on", "on", "not"), 'a loop, in which "on" sets "on".'],
  [rule("sensors/*/outputA", "sensors/inlet/outputA", "highest"), "a loop"],
])("%j is refused, with a remedy", (given, message) => {
  expect(() => define(tree, [given], { services })).toThrow(message);
});

test("two rules cannot have one target", () => {
  expect(() => define(tree, [rule("on", "lamp"), rule("kept", "lamp")])).toThrow(
    'rules[1].to: rules[0] sets "lamp" too. Make one rule of both',
  );
});

test("a loop is named in full, also through a threshold, and without the rules beside it", () => {
  const list = [
    rule("lamp", "kept"),
    rule("on", "lamp", { delay: 100 }),
    rule("gain", "on", { above: "level" }),
    rule("lamp", "level", { table: { true: 1, false: 2 } }),
  ];
  expect(() => define(tree, list)).toThrow(
    'rules[1]: this is a loop, in which "lamp" sets "level" sets "on" sets "lamp".',
  );
});

describe("in a device file", () => {
  const FILE = `{
  "version": 1, "name": "box",
  "tree": {
    "fader": { "kind": "real" }, "level": { "kind": "integer" },
    "celsius": { "kind": "real" }, "alarm": { "kind": "boolean" }
  },
  "services": { "rules": [
    { "from": "fader", "to": "level", "via": [{ "scale": { "from": [-60, 0], "to": [0, 255] } }] },
    { "from": "celsius", "to": "alarm", "via": [{ "above": 40, "hysteresis": 2 }] }
  ] }
}`;
  const ABOVE = '{ "above": 40, "hysteresis": 2 }';

  test.each([
    ['"from": "celsius"', '"from": "celcius"', '9:15: rules[1].from: "celcius" is not in the tree'],
    ['"from": "celsius"', '"from": ["fader", "x"]', "9:25: rules[1].from[1]: "],
    ['"to": "alarm"', '"to": "fader"', '9:32: rules[1].to: "fader" takes a number'],
    ['"from": "fader"', '"from": "level"', "8:15: rules[0]: this is a loop"],
    ['"hysteresis": 2', '"hysteresis": -2', '9:64: rules[1].via[0]: "hysteresis" is -2.'],
    ['"hysteresis"', '"hysterisis"', '9:64: "hysterisis" is no key of an entry of "via". Did you'],
    ['"above"', '"abvoe"', 'Did you mean "above"?'],
    [ABOVE, `${ABOVE}, "nto"`, '9:83: an entry of "via" cannot be "nto". Did you mean "not"?'],
    [ABOVE, '{ "not": true }', '9:51: "not" takes no value. Write it alone'],
    [`[${ABOVE}]`, ABOVE, '"via" cannot be an object in { }. Give a list in [ ].'],
    ["[0, 255]", "[255]", '8:84: "to" has 1 entries. Give 2.'],
  ])("%s changed to %s gives the place and the remedy", async (from, to, message) => {
    await expect(loadDevice(write("bad.json", FILE.replace(from, to)))).rejects.toThrow(message);
  });

  test("check passes good rules, and fails a loop in one line", async () => {
    const good = await cli(["check", write("good.json", FILE), "--json"]);
    expect(JSON.parse(good.stdout)).toMatchObject({ services: ["rules"], problems: [] });
    const loop = write("loop.json", FILE.replace('"from": "fader"', '"from": "level"'));
    const { status, stderr } = await cli(["check", loop]);
    expect(status).toBe(1);
    expect(stderr).toMatch(/^cinderwire: .*loop\.json:8:15: rules\[0\]: this is a loop.*\n$/);
  });
});
