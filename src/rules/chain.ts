// Checks one rule against the tree, and compiles it to stages.

import { encodeUtf8 } from "../bytes/utf8.ts";
import { NO_BYTES, Value } from "../bytes/value.ts";
import { wholeOption } from "../device/definition/element.ts";
import { toValue } from "../device/handles/conversion.ts";
import type { Model } from "../device/model/model.ts";
import { ParameterType } from "../device/model/shape.ts";
import { checkValue, Status } from "../device/state/values.ts";
import { type Address, addressesOf, suggestion } from "./address.ts";
import { compileStep, MAX_TIME } from "./compile-step.ts";
import { Draft, isList, isObject, type Options, type Signal, TYPES } from "./draft.ts";
import { type Fallback, type Source, Target } from "./ends.ts";
import type { Rule, Step } from "./options.ts";
import type { Layout, Stage } from "./stage.ts";
import { Blink } from "./timed-steps.ts";

/** A compiled rule. */
export interface Chain {
  /** Those of `from`, and the parameters that thresholds name. */
  readonly sources: readonly Source[];
  /** All that precede the target, each after those that it reads. */
  readonly stages: readonly Stage[];
  readonly target: Target;
}

const RULE_KEYS = Object.freeze(["from", "to", "via", "whenLost", "holdTime"]);

function sourcesOf(draft: Draft, from: Rule["from"], firstStep: Step | undefined): Signal[] {
  const paths = isList(from) ? from : [from];
  const { table } = isObject(firstStep) ? (firstStep as Options) : ({} as Options);
  draft.enter("from");
  if (paths.length === 0) draft.fail("this list is empty. Name a source.");
  return paths.flatMap((path, index) => {
    if (isList(from)) draft.enter(`from[${index}]`);
    const addresses = addressesOf(draft.model, path, draft.place);
    return addresses.map((address) => draft.source(address, Object.keys(table ?? {})));
  });
}

/** A value that the rule spells out, as the target takes it. */
function constant(draft: Draft, { shape, path }: Address, plain: unknown): Value {
  const value = new Value();
  const isWide = shape.type === ParameterType.integer64 && Number.isSafeInteger(plain);
  const text = typeof plain === "string" ? encodeUtf8(plain) : NO_BYTES;
  const status = toValue(shape, isWide ? BigInt(plain as number) : plain, value, text);
  if (status === Status.ok && checkValue(shape, value) === Status.ok) return value;
  const choices = shape.choices.map(({ name }) => name);
  let remedy = "Give a value of its type, within its limits.";
  if (plain === null) remedy = 'Make it "nullable".';
  else if (choices.length > 0) remedy = suggestion(typeof plain === "string" ? plain : "", choices);
  draft.fail(`"${path}" cannot be ${JSON.stringify(plain)}. ${remedy}`);
}

function fallbackOf(
  draft: Draft,
  { whenLost, holdTime }: Rule,
  address: Address,
): Fallback | undefined {
  draft.enter("holdTime");
  if (whenLost === undefined) {
    if (holdTime === undefined) return undefined;
    draft.fail('nothing follows this time. Give "whenLost" too.');
  }
  wholeOption(draft.place, "holdTime, in ms,", holdTime ?? 0, 0, MAX_TIME);
  draft.enter("whenLost");
  if (address.shape.type === ParameterType.trigger) {
    draft.fail(`"${address.path}" is a trigger, and has no value. Use the step "lost".`);
  }
  return { value: constant(draft, address, whenLost), holdTime: holdTime ?? 0 };
}

function targetOf(draft: Draft, rule: Rule, result: Signal): Target {
  draft.enter("to");
  const address = draft.single(rule.to);
  const { shape, path } = address;
  const type = TYPES[shape.type];
  if (type === "octets") draft.fail(`"${path}" holds octets, which no rule sets. Use code.`);
  if (draft.isOfService(shape) && !shape.writable) {
    draft.fail(`"${path}" is set by its service. Choose a parameter of your own.`);
  }
  if (shape.persist && draft.stages.some((stage) => stage instanceof Blink)) {
    draft.fail(`"${path}" is stored, so blinking would wear out the flash. Take "persist" off.`);
  }
  const wanted = type === "text" ? "a name" : type === "a trigger" ? "a boolean" : type;
  const input = draft.expect(result, wanted, path);
  const named = result.names.map((name) => constant(draft, address, name));
  return new Target(draft.layout, input, address, named, fallbackOf(draft, rule, address));
}

/** `place` names the rule in messages. */
export function compileChain(model: Model, layout: Layout, rule: Rule, place: string): Chain {
  const draft = new Draft(model, layout, place);
  draft.checkKeys(rule, RULE_KEYS, "a rule");
  const { from, via = [] } = rule;
  draft.enter("via");
  if (!isList(via)) draft.fail("give the steps as a list.");
  let signals = sourcesOf(draft, from, via[0]);
  via.forEach((step, index) => {
    draft.enter(`via[${index}]`);
    signals = compileStep(draft, signals, step);
  });
  draft.enter("from");
  if (signals.length > 1) {
    draft.fail('these are several sources. Join them by "any", "all", "highest" or "lowest".');
  }
  const target = targetOf(draft, rule, signals[0]);
  return { sources: draft.sources, stages: draft.stages, target };
}
