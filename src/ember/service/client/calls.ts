// What can be asked of a parameter, a matrix and a function.

import { type PlainValue, Value } from "../../../bytes/value.ts";
import { isWholeIn } from "../../../bytes/whole.ts";
import { displayValue, enumChoices, parameterType } from "../../codec/display/display.ts";
import { toValue } from "../../codec/glow/encode.ts";
import type { GlowValue } from "../../codec/glow/message.ts";
import { Command, GlowAccess } from "../../codec/glow/vocabulary.ts";
import { InvokeRequest } from "../../engine/consumer/invoke-request.ts";
import { Outcome, type RequestListener } from "../../engine/consumer/request.ts";
import { type Route, RouteOperation, RouteRequest } from "../../engine/consumer/route-request.ts";
import { Verdict } from "../../engine/consumer/route-request.ts";
import { SetRequest } from "../../engine/consumer/set-request.ts";
import type { Element } from "./element.ts";
import { EmberError } from "./error.ts";
import { type ElementPath, find, silence } from "./finder.ts";
import type { CallOptions, Session } from "./session.ts";
import { isEqual, remedyFor, toPlain, toWire } from "./values.ts";

/** The wish for one target of a matrix. */
export interface RouteWish {
  readonly target: number;
  readonly sources: readonly number[];
  /** `"absolute"`, the default, replaces the target's sources. */
  readonly operation?: keyof typeof RouteOperation;
}

function failure(session: Session, element: Element, outcome: Outcome): EmberError {
  if (outcome !== Outcome.tooLong) return silence(session, element);
  const limit = `${session.consumer.settings.maxValueBytes} bytes`;
  return new EmberError("badValue", `${element.path}: that is over ${limit}. Raise maxValueBytes.`);
}

/** Brings a parameter up to date, unless it has been reported since `since`. */
async function refresh(
  session: Session,
  parameter: Element,
  since: number,
  options: CallOptions,
): Promise<void> {
  const parent = parameter.parent as Element;
  const isFresh = (): boolean => parameter.seenAt > since;
  if (isFresh()) return;
  // Providers ignore GetDirectory on a parameter.
  let isAnswered = true;
  const listing = session.list(parent, options).then((answered) => (isAnswered = answered));
  await session.until(isFresh, listing);
  if (!isAnswered) throw silence(session, parent);
}

/** Waits for the first entry of a stream whose parameter was listed without a value. */
async function sample(session: Session, parameter: Element, options: CallOptions): Promise<void> {
  await session.command(parameter, Command.subscribe, options);
  try {
    await session.expect(() => parameter.value !== undefined, options);
  } finally {
    await session.command(parameter, Command.unsubscribe);
  }
}

function whyRefused({ contents, isOnline }: Element, wanted: GlowValue): string {
  const { access = GlowAccess.read, minimum, maximum } = contents;
  const isNumber = typeof wanted === "number" || typeof wanted === "bigint";
  if (!isOnline) return "It is offline.";
  if ((access & GlowAccess.write) === 0) return "It is read-only.";
  if (isNumber && wanted < (minimum ?? -Infinity)) return `Give at least ${minimum}.`;
  if (isNumber && wanted > (maximum ?? Infinity)) return `Give at most ${maximum}.`;
  const choices = enumChoices(contents);
  const isNoChoice = choices.length > 0 && !choices.some(({ value }) => value === Number(wanted));
  if (isNoChoice) return remedyFor(contents, wanted);
  return "Check what the device allows.";
}

export async function set(
  session: Session,
  parameter: Element,
  plain: PlainValue,
  options: CallOptions,
): Promise<PlainValue> {
  const { path, contents, type } = parameter;
  const wanted = toWire(contents, plain, path);
  const before = contents.value;
  const make = (listener: RequestListener): SetRequest =>
    Object.assign(new SetRequest(listener), { value: toValue(wanted, new Value()) });
  const read = (outcome: Outcome) => [outcome, parameter.contents.value] as const;
  const [outcome, after] = await session.send(parameter, make, read, options);

  const isReadable = contents.access !== GlowAccess.write && type !== "trigger";
  if (outcome !== Outcome.done && outcome !== Outcome.refused)
    throw failure(session, parameter, outcome);
  const isShut = contents.access === GlowAccess.none || !parameter.isOnline;
  const isBlind = after === undefined && isShut;
  // A device that rounds or clamps has taken the request, though not to the letter.
  const isWritable = ((contents.access ?? GlowAccess.read) & GlowAccess.write) !== 0;
  const hasMoved = isWritable && !isEqual(before, after);
  const isKept = outcome === Outcome.refused && (isReadable ? !hasMoved : !parameter.isOnline);
  if (!isKept && !isBlind) return toPlain(isReadable && after !== undefined ? after : wanted);
  const { enumeration, enumMap } = contents;
  const show = (value: GlowValue): string =>
    typeof value === "string"
      ? `"${value}"`
      : displayValue({ enumeration, enumMap }, value) || "null";
  const kept = after === undefined ? "" : ` and stays ${show(after)}`;
  const problem = `${path} refused ${show(wanted)}${kept}`;
  throw new EmberError("refused", `${problem}. ${whyRefused(parameter, wanted)}`);
}

function checkSignal(matrix: Element, side: string, known: Set<number>, number: number): void {
  const isNumber = isWholeIn(number, 0, 2 ** 31 - 1);
  if (isNumber && (known.size === 0 || known.has(number))) return;
  const all = [...known].sort((left, right) => left - right);
  const remedy = all.length ? `Give one from ${all[0]} to ${all.at(-1)}` : "Give its number";
  throw new EmberError("badValue", `${matrix.path} has no ${side} ${number}. ${remedy}.`);
}

function hasAll(matrix: Element, wishes: readonly RouteWish[]): boolean {
  const [targets, sources] = [new Set(matrix.targets), new Set(matrix.sources)];
  return wishes.every(
    (it) => targets.has(it.target) && it.sources.every((one) => sources.has(one)),
  );
}

function describeRefusal(matrix: Element, { target, verdict }: Route): string {
  if (verdict === Verdict.locked) return `target ${target} is locked`;
  if (verdict === Verdict.pending) return `target ${target} is still pending`;
  if (verdict === Verdict.none) return `target ${target} got no answer`;
  const sources = matrix.connections.get(target) ?? [];
  const names = sources.join(", ");
  return `target ${target} has ${names ? `source ${names}` : "no source"}`;
}

export async function route(
  session: Session,
  matrix: Element,
  wishes: readonly RouteWish[],
  options: CallOptions,
): Promise<Map<number, readonly number[]>> {
  if (wishes.length === 0) return new Map();
  // Listing a matrix subscribes to it, and some providers answer only their subscribers.
  const { patience } = session.consumer.settings;
  if (!matrix.isListed) await session.glance(matrix, () => false, patience, options);
  if (!hasAll(matrix, wishes)) await session.directories.settle(matrix);
  // Where the matrix's own description cannot be trusted, the provider is left to judge.
  const isSure = matrix.isListed && !matrix.isMisdeclared;
  const targets = new Set(isSure ? matrix.targets : []);
  const sources = new Set(isSure ? matrix.sources : []);
  const routes = wishes.map((wish): Route => {
    checkSignal(matrix, "target", targets, wish.target);
    for (const source of wish.sources) checkSignal(matrix, "source", sources, source);
    return {
      ...wish,
      operation: RouteOperation[wish.operation ?? "absolute"],
      verdict: Verdict.none,
    };
  });
  const make = (listener: RequestListener): RouteRequest =>
    Object.assign(new RouteRequest(listener), { routes });
  const outcome = await session.send(matrix, make, (ended) => ended, options);
  if (outcome === Outcome.done) {
    return new Map(routes.map(({ target }) => [target, matrix.connections.get(target) ?? []]));
  }
  if (routes.every(({ verdict }) => verdict === Verdict.none))
    throw failure(session, matrix, outcome);
  const failed = routes.filter(({ verdict }) => verdict !== Verdict.made);
  const problems = failed.map((each) => describeRefusal(matrix, each)).join("; ");
  const code = outcome === Outcome.refused ? "refused" : "timedOut";
  const message = `${matrix.path} did not route as asked: ${problems}. Check its locks and limits.`;
  throw new EmberError(code, message);
}

export async function invoke(
  session: Session,
  element: Element,
  given: readonly PlainValue[],
  options: CallOptions,
): Promise<PlainValue[]> {
  const { path, contents } = element;
  const wanted = contents.arguments ?? [];
  const names = wanted.map(({ name }, index) => name ?? `argument ${index + 1}`);
  const typed = wanted.map(({ type }, index) => `${names[index]}: ${parameterType({ type })}`);
  const signature = `It takes ${typed.length > 0 ? `(${typed.join(", ")})` : "no arguments"}.`;
  if (given.length > wanted.length) {
    throw new EmberError("badValue", `${path} was given ${given.length} arguments. ${signature}`);
  }
  const values = given.map((plain, index) => {
    const wire = toWire({ type: wanted[index].type }, plain, `${names[index]} of ${path}`);
    return toValue(wire, new Value());
  });
  const result: PlainValue[] = [];
  const onResult = (value: Readonly<Value>): void => void result.push(value.toPlain());
  const make = (listener: RequestListener): InvokeRequest =>
    Object.assign(new InvokeRequest({ ...listener, onResult }), { arguments: values });
  const outcome = await session.send(element, make, (ended) => ended, options);
  if (outcome === Outcome.done) return result;
  if (outcome !== Outcome.refused) throw failure(session, element, outcome);
  const said = result.length > 0 ? ` (${result.join(", ")})` : "";
  throw new EmberError("refused", `${path} reported a failure${said}. ${signature}`);
}

/** Asks for a parameter's present value. */
export async function get(
  session: Session,
  path: ElementPath,
  options: CallOptions,
): Promise<PlainValue> {
  const since = session.mirror.clock;
  await refresh(session, await find(session, path, "parameter", options), since, options);
  const parameter = await find(session, path, "parameter", options);
  const { streamIdentifier, access = GlowAccess.read } = parameter.contents;
  if (parameter.value === undefined && streamIdentifier !== undefined && parameter.isOnline) {
    await sample(session, parameter, options);
  }
  if (parameter.value !== undefined && parameter.isOnline) return parameter.value;
  const cause = access & GlowAccess.read ? "The device gives none" : "It cannot be read";
  const why = parameter.isOnline ? cause : "It is offline";
  throw new EmberError("refused", `${parameter.path} has no value. ${why}.`);
}
