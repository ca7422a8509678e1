// Checks one step of a rule, and adds its stages.

import { wholeOption } from "../device/definition/element.ts";
import { suggestion } from "./address.ts";
import { type Draft, isObject, type Options, type Signal } from "./draft.ts";
import type { Step } from "./options.ts";
import type { Stage } from "./stage.ts";
import { Extreme, Gate, IsLost, Not, Scale, Table, Threshold } from "./steps.ts";
import { Blink, Delay, Fade, Pulse } from "./timed-steps.ts";

type MakeStage = (input: Stage) => Stage;

const WORDS = Object.freeze(["not", "lost", "any", "all", "highest", "lowest"]);

/** The steps that are objects, by their main key, with the other keys that each takes. */
const STEP_KEYS: Readonly<Record<string, readonly string[]>> = Object.freeze({
  scale: Object.freeze([]),
  above: Object.freeze(["hysteresis"]),
  below: Object.freeze(["hysteresis"]),
  table: Object.freeze(["otherwise"]),
  delay: Object.freeze([]),
  pulse: Object.freeze([]),
  blink: Object.freeze([]),
  fade: Object.freeze([]),
});

/** About 24 days, in ms. */
export const MAX_TIME = 2 ** 31 - 1;
/** Anything faster would keep a board busy, and no lamp would show it. */
const MIN_FLASH = 10;

/** Adds a stage behind each signal, for a step that gives the type that it takes. */
function each(draft: Draft, signals: Signal[], name: string, make: MakeStage): Signal[] {
  const type = name === "scale" || name === "fade" ? "a number" : "a boolean";
  return signals.map((signal) => draft.add(make(draft.expect(signal, type, name)), type, name));
}

/** The time for each direction, of which a plain number gives both. */
function times(
  draft: Draft,
  name: string,
  given: unknown,
  keys: readonly string[],
  least: number,
): number[] {
  const apart = isObject(given) && draft.checkKeys(given, keys, `a ${name}`);
  return keys.map((key) => {
    const time = (apart ? (apart[key] ?? 0) : given) as number;
    return wholeOption(draft.place, `${apart ? key : name}, in ms,`, time, least, MAX_TIME);
  });
}

function scale(draft: Draft, signals: Signal[], ranges: Options): Signal[] {
  const [from, to] = ["from", "to"].map((key) => {
    const range = ranges[key] as number[];
    const isRange = Array.isArray(range) && range.length === 2 && range.every(Number.isFinite);
    if (!isRange) draft.fail(`give the scale's "${key}" as two numbers, such as [0, 255].`);
    return range;
  });
  const span = from[1] - from[0];
  if (span === 0 || !Number.isFinite(span)) {
    draft.fail('the scale\'s "from" is no range. Give two different numbers.');
  }
  return each(draft, signals, "scale", (input) => new Scale(draft.layout, input, from, to));
}

function limitAt(draft: Draft, name: string, path: unknown): Stage {
  // No name starts with a digit, so this is a number that was put in quotes.
  if (typeof path !== "string" || /^[-+]?\d/.test(path)) {
    draft.fail(`give "${name}" a number, without quotes or unit, or the path of one.`);
  }
  const { stage, type } = draft.source(draft.single(path));
  if (type !== "a number") draft.fail(`"${path}" is ${type}. Give "${name}" the path of a number.`);
  return stage;
}

function threshold(draft: Draft, signals: Signal[], name: string, step: Options): Signal[] {
  const { [name]: given, hysteresis = 0 } = step as Record<string, number>;
  if (!Number.isFinite(hysteresis) || hysteresis < 0) {
    draft.fail(`"hysteresis" is ${hysteresis}. Give a number of 0 or more.`);
  }
  const limit = Number.isFinite(given) ? given : limitAt(draft, name, given);
  return signals.map((signal) => {
    const input = draft.expect(signal, "a number", name);
    const stage = new Threshold(draft.layout, input, name === "above", limit, hysteresis);
    return draft.add(stage, "a boolean", name);
  });
}

/** The input that each key of a table stands for. */
function keysOf(
  draft: Draft,
  { type, names, giver }: Signal,
  listed: string[],
  hasOtherwise: boolean,
): number[] {
  if (type === "a trigger") draft.fail(`"${giver}" has no value. Put a "pulse" before the table.`);
  if (type === "a number") {
    return listed.map((key) => {
      if (key.trim() !== "" && Number.isFinite(Number(key))) return Number(key);
      draft.fail(`"${key}" is no number, and "${giver}" gives one. Use keys such as "1".`);
    });
  }
  const known = type === "a boolean" ? ["false", "true"] : names;
  const stray = listed.find((key) => !known.includes(key));
  if (stray !== undefined) {
    draft.fail(`"${stray}" is no value of "${giver}". ${suggestion(stray, known)}`);
  }
  const missing = known.find((name) => !listed.includes(name));
  if (missing !== undefined && !hasOtherwise) {
    draft.fail(`the table has nothing for "${missing}". Add it, or give "otherwise".`);
  }
  return listed.map((key) => known.indexOf(key));
}

function table(draft: Draft, input: Signal, { table, otherwise }: Options): Signal {
  const listed = isObject(table) ? Object.keys(table) : [];
  if (listed.length === 0) draft.fail('this table is empty. Give entries, as in { "true": 255 }.');
  const keys = keysOf(draft, input, listed, otherwise !== undefined);
  const entries = Object.values(table as Options).concat(otherwise ?? []);
  const isAll = (type: string): boolean => entries.every((entry) => typeof entry === type);
  if (!isAll("string") && !isAll("boolean") && !entries.every(Number.isFinite)) {
    draft.fail("this table mixes types. Let it give only numbers, only booleans or only names.");
  }
  const names = isAll("string") ? [...new Set(entries as string[])] : [];
  const results = entries.map((it) => (typeof it === "string" ? names.indexOf(it) : Number(it)));
  const type = isAll("string") ? "a name" : isAll("boolean") ? "a boolean" : "a number";
  return draft.add(new Table(draft.layout, input.stage, keys, results), type, "table", names);
}

function wordStep(draft: Draft, signals: Signal[], name: string): Signal[] {
  const { layout } = draft;
  switch (name) {
    case "not":
      return each(draft, signals, name, (input) => new Not(layout, input));
    case "lost":
      return signals.map(({ stage }) => draft.add(new IsLost(layout, stage), "a boolean", name));
    case "any":
    case "all": {
      if (signals.length > 1 && draft.sources.some(({ address }) => address.isOneOfMany)) {
        const other = name === "any" ? "highest" : "lowest";
        draft.fail(`"${name}" would take a pool's empty places for lost. Use "${other}".`);
      }
      const inputs = signals.map((signal) => draft.expect(signal, "a boolean", name));
      return [draft.add(new Gate(layout, inputs, Number(name === "any")), "a boolean", name)];
    }
    case "highest":
    case "lowest": {
      const areBooleans = signals.every(({ type }) => type === "a boolean");
      const type = areBooleans ? "a boolean" : "a number";
      const inputs = signals.map((signal) => draft.expect(signal, type, name));
      return [draft.add(new Extreme(layout, inputs, name === "highest"), type, name)];
    }
    default:
      draft.fail(`"${name}" is no step by itself. ${suggestion(name, WORDS)}`);
  }
}

function objectStep(draft: Draft, signals: Signal[], given: unknown): Signal[] {
  const { layout } = draft;
  const keys = isObject(given) ? Object.keys(given) : [];
  const name = keys.find((key) => Object.hasOwn(STEP_KEYS, key));
  if (!name) draft.fail(`this is no step. ${suggestion(keys[0] ?? "", Object.keys(STEP_KEYS))}`);
  const step = draft.checkKeys(given, [name, ...STEP_KEYS[name]], `the step "${name}"`);
  switch (name) {
    case "scale":
      return scale(draft, signals, draft.checkKeys(step.scale, ["from", "to"], "a scale"));
    case "table":
      return signals.map((signal) => table(draft, signal, step));
    case "pulse": {
      const length = wholeOption(draft.place, name, step.pulse as number, 1, MAX_TIME);
      return signals.map((signal) => {
        const isTrigger = signal.type === "a trigger";
        const input = isTrigger ? signal.stage : draft.expect(signal, "a boolean", name);
        return draft.add(new Pulse(layout, input, length), "a boolean", name);
      });
    }
    case "delay": {
      const [on, off] = times(draft, name, step.delay, ["on", "off"], 0);
      return each(draft, signals, name, (input) => new Delay(layout, input, on, off));
    }
    case "blink": {
      const [on, off] = times(draft, name, step.blink, ["on", "off"], MIN_FLASH);
      return each(draft, signals, name, (input) => new Blink(layout, input, on, off));
    }
    case "fade": {
      const [up, down] = times(draft, name, step.fade, ["up", "down"], 0);
      return each(draft, signals, name, (input) => new Fade(layout, input, up, down));
    }
    default:
      return threshold(draft, signals, name, step);
  }
}

/** There is a signal for each source, until a step joins them. */
export function compileStep(draft: Draft, signals: Signal[], step: Step): Signal[] {
  return typeof step === "string"
    ? wordStep(draft, signals, step)
    : objectStep(draft, signals, step);
}
