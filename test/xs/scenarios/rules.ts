import { VirtualClock } from "../../../hosts/sim/clock.ts";
import { boolean, defineDevice, enumeration, integer, integer64 } from "../../../src/index.ts";
import { pool, real, setOnline, startDevice, string, trigger } from "../../../src/index.ts";
import { type Rule, rules } from "../../../src/rules/index.ts";
import { measure, report } from "../../../tools/xs/meter.ts";

const list: Rule[] = [
  { from: "number", to: "scaled", via: [{ scale: { from: [0, 9], to: [0, 255] } }] },
  { from: "number", to: "wide", whenLost: -1, holdTime: 50 },
  { from: "number", to: "above", via: [{ above: "limit", hysteresis: 1 }] },
  { from: "number", to: "below", via: [{ below: 5, hysteresis: 1 }] },
  { from: "number", to: "lost", via: ["lost"] },
  { from: "number", to: "faded", via: [{ fade: { up: 70, down: 150 } }] },
  { from: "flag", to: "not", via: ["not"] },
  { from: "flag", to: "mode", via: [{ table: { true: "Live", false: "Off" } }] },
  { from: "mode", to: "text", via: [{ table: { Live: "On air" }, otherwise: "" }] },
  { from: "text", to: "matched", via: [{ table: { "On air": true }, otherwise: false }] },
  { from: ["flag", "above"], to: "any", via: ["any"] },
  { from: ["flag", "below"], to: "all", via: ["all"] },
  { from: "probes/*/celsius", to: "highest", via: ["highest"], whenLost: null },
  { from: ["probes/inlet/celsius", "number"], to: "lowest", via: ["lowest"] },
  { from: "flag", to: "probes/inlet/lit" },
  { from: "flag", to: "delayed", via: [{ delay: 30 }] },
  { from: "flag", to: "blinking", via: [{ blink: 20 }] },
  { from: "flag", to: "fired" },
  { from: "fired", to: "pulsed", via: [{ pulse: 40 }] },
  { from: "flag", to: "vetoed" },
];

const FLAGS = "above below lost not matched any all delayed blinking pulsed".split(" ");
const targets = {
  ...Object.fromEntries(FLAGS.map((name) => [name, boolean()])),
  scaled: integer({ min: 0, max: 255 }),
  faded: real(),
  highest: real({ nullable: true }),
  lowest: real(),
  mode: enumeration(["Off", "Live"]),
  fired: trigger(),
};
const definition = defineDevice({
  name: "box",
  tree: {
    number: real({ nullable: true }),
    limit: real(),
    flag: boolean(),
    probes: pool({ celsius: real(), lit: boolean() }, { size: 4 }),
    // A listener on these two would be handed a new bigint or string.
    wide: integer64(),
    text: string(),
    vetoed: boolean(),
    ...targets,
  },
  services: [rules(list)],
});

const clock = new VirtualClock();
const running = startDevice(definition, { clock, warn() {} });
const device = running.tree as any;
const { number, limit, flag } = device;
const inlet = device.probes.add("inlet");
device.vetoed.veto((value) => value);

const names = Object.keys(targets);
const changes = new Int32Array(names.length);
names.forEach((name, index) => device[name].onChange(() => changes[index]++));

measure("running", 100, (round) => {
  number.set(round % 10 === 9 ? null : round % 10);
  limit.set(4 + (round % 3));
  flag.set(round % 2 === 0);
  inlet.celsius.set(round / 7);
  setOnline(inlet, round % 5 !== 0);
  clock.advance(100);
});

report(
  "idle",
  names.filter((_, index) => changes[index] < 10),
);
report("refusedWrites", running.counters().rules.refusedWrites);
