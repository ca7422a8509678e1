// All of a box's settings as one file of JSON, for a spare box.

import { NONE } from "../bytes/bit-set.ts";
import { freezeGenerators } from "../bytes/generator.ts";
import { Value } from "../bytes/value.ts";
import { SETTINGS } from "../device/adjustable.ts";
import { fromValue, toValue } from "../device/handles/conversion.ts";
import type { Model } from "../device/model/model.ts";
import { Kind, type ParameterShape, ParameterType } from "../device/model/shape.ts";
import type { RouteShape, Shape } from "../device/model/shape.ts";
import { settingAt, settingPath } from "../device/persistence/paths.ts";
import { sourcesOf } from "../device/persistence/snapshot.ts";
import type { Objection, SettingsFile } from "../device/settings-file.ts";
import { Operation } from "../device/state/router.ts";
import type { Tree } from "../device/state/tree.ts";
import { Origin, Status } from "../device/state/values.ts";
import { FILE_VERSION, type FileLimits, FileReader, type FileValue } from "./file-reader.ts";
import { FIELDS } from "./network-fields.ts";

/** What becomes of an entry is a `Status`, or one of these. */
const Outcome = Object.freeze({ unknown: 100, objected: 101, due: 102 });

const REASONS: Readonly<Record<number, string | undefined>> = Object.freeze({
  [Outcome.unknown]: "This box has no such setting.",
  [Status.notFound]: "The matrix has no such source.",
  [Status.offline]: "It is offline on this box.",
  [Status.readOnly]: "It is read-only.",
  [Status.wrongType]: "The value has the wrong type.",
  [Status.outOfRange]: "The value is out of range, or is none of the choices.",
  [Status.tooLong]: "The value is too long.",
  [Status.locked]: "The target is locked.",
  [Status.tooManyConnections]: "The matrix does not allow so many connections.",
});
const REFUSED = "The device does not allow this value now.";

/** A value may be allowed only once a later one is written, so those refused are tried again. */
const ROUNDS = 3;
const MAX_PATH_NAMES = 64;
const SPARE: FileLimits = Object.freeze({ entries: 128, token: 1024, list: 256 });
/** As in `\u0000`. */
const LONGEST_ESCAPE = 6;
const HEX_DIGITS = "0123456789abcdef";

/** A password is write-only, and so in no file. */
function belongsInFile(shape: Shape): shape is ParameterShape | RouteShape {
  if (shape.kind === Kind.route) return shape.persist;
  if (shape.kind !== Kind.parameter || shape.type === ParameterType.trigger) return false;
  const isField = (field: string): boolean => shape.path === `${SETTINGS}/${field}`;
  return shape.readable && (shape.persist || FIELDS.some(isField));
}

function jsonOf(tree: Tree, shape: ParameterShape | RouteShape, id: number): string {
  if (shape.kind === Kind.route) return `[${sourcesOf(tree, shape, id).join(", ")}]`;
  const plain = fromValue(shape, tree.read(id, new Value()));
  if (typeof plain === "bigint") return String(plain);
  // JSON has no word for infinity, but reads this as that.
  if (plain === Infinity || plain === -Infinity) return plain > 0 ? "1e999" : "-1e999";
  if (!(plain instanceof Uint8Array)) return JSON.stringify(plain);
  const addByte = (hex: string, byte: number): string => hex + byte.toString(16).padStart(2, "0");
  return `"${plain.reduce(addByte, "")}"`;
}

function* exportFile(tree: Tree): Generator<string> {
  const { root, shapes } = tree.model;
  yield `{\n  "version": ${FILE_VERSION},\n  "device": ${JSON.stringify(root.name)},\n`;
  let before = '  "settings": {\n';
  for (const shape of shapes) {
    if (!belongsInFile(shape)) continue;
    for (let id = shape.first; id < shape.first + shape.count; id++) {
      if (!tree.isOnline(id)) continue;
      yield `${before}    ${JSON.stringify(settingPath(shape, id))}: ${jsonOf(tree, shape, id)}`;
      before = ",\n";
    }
  }
  // There is always a setting: the box's name.
  yield "\n  }\n}\n";
}

function idAtPath(model: Model, path: string): number {
  if (path.split("/", MAX_PATH_NAMES).length === MAX_PATH_NAMES) return NONE;
  const stored = settingAt(model, path);
  const id = stored === NONE ? model.find(path) : stored;
  if (id === NONE) return NONE;
  const shape = model.shapeOf(id);
  // A signal's number can be spelt in many ways, and a slip must not reach another signal.
  return belongsInFile(shape) && settingPath(shape, id) === path ? id : NONE;
}

function octetsOf(hex: string): Uint8Array | undefined {
  const bytes = new Uint8Array(hex.length >> 1);
  for (let at = 0; at < hex.length; at++) {
    const digit = HEX_DIGITS.indexOf(hex[at].toLowerCase());
    if (digit < 0) return undefined;
    bytes[at >> 1] = (bytes[at >> 1] << 4) | digit;
  }
  return hex.length % 2 === 0 ? bytes : undefined;
}

/** The form in which application code would give the value. */
function plainOf({ type }: ParameterShape, given: FileValue): unknown {
  if (type === ParameterType.octets && typeof given === "string") return octetsOf(given);
  if (type === ParameterType.real && typeof given === "bigint") return Number(given);
  const isWide = type === ParameterType.integer64 && Number.isSafeInteger(given);
  return isWide ? BigInt(given as number) : given;
}

function write(tree: Tree, id: number, given: FileValue): Status {
  const shape = tree.model.shapeOf(id) as ParameterShape | RouteShape;
  if (shape.kind === Kind.route) {
    if (!Array.isArray(given) || !given.every(Number.isInteger)) return Status.wrongType;
    const router = tree.router(shape.parent);
    const sources = given as number[];
    return router.route(id - shape.first, Operation.absolute, sources, sources.length, Origin.peer);
  }
  const value = new Value();
  const status = toValue(shape, plainOf(shape, given), value, new Uint8Array(shape.maxBytes));
  return status === Status.ok ? tree.write(id, value, Origin.peer) : status;
}

function mayYetPass(outcome: number): boolean {
  return (
    outcome === Outcome.due || outcome === Status.vetoed || outcome === Status.tooManyConnections
  );
}

function isApplied(outcome: number): boolean {
  return outcome === Status.ok || outcome === Status.pending;
}

/** They leave room for a file from another device, and bound the time that any file can take. */
function limitsOf(model: Model): FileLimits {
  const settings = model.shapes.reduce((sum, it) => sum + (it.persist ? it.count : 0), 0);
  const sources = model.largest((it) => (it.kind === Kind.matrix ? it.sources.count : 0));
  return {
    entries: settings + SPARE.entries,
    token: Math.max(SPARE.token, LONGEST_ESCAPE * (model.maxValueBytes + 1)),
    list: Math.max(SPARE.list, sources),
  };
}

function attempt(tree: Tree, file: FileReader, entry: number, objection: Objection): number {
  const id = idAtPath(tree.model, file.pathOf(entry));
  if (id === NONE) return Outcome.unknown;
  const isObjected = objection(tree.model.shapeOf(id)) !== undefined;
  return isObjected ? Outcome.objected : write(tree, id, file.value());
}

function* report(
  model: Model,
  file: FileReader,
  outcomes: Uint8Array,
  objection: Objection,
): Generator<string> {
  yield `{"applied":${outcomes.filter(isApplied).length},"skipped":[`;
  let comma = "";
  for (let entry = 0; entry < file.count; entry++) {
    const outcome = outcomes[entry];
    if (isApplied(outcome)) continue;
    const path = file.pathOf(entry);
    const isObjected = outcome === Outcome.objected;
    const reason = isObjected ? objection(model.shapeOf(idAtPath(model, path))) : REASONS[outcome];
    yield comma + JSON.stringify({ path, reason: reason ?? REFUSED });
    comma = ",";
  }
  yield "]}";
}

function importFile(tree: Tree, bytes: Uint8Array, objection: Objection): Iterator<string> {
  const file = new FileReader(bytes, limitsOf(tree.model));
  const outcomes = new Uint8Array(file.count).fill(Outcome.due);
  for (let round = 0; round < ROUNDS; round++) {
    for (let entry = 0; entry < file.count; entry++) {
      if (mayYetPass(outcomes[entry])) outcomes[entry] = attempt(tree, file, entry, objection);
    }
  }
  return report(tree.model, file, outcomes, objection);
}

export const SETTINGS_FILE: SettingsFile = Object.freeze({
  export: exportFile,
  import: importFile,
});

freezeGenerators(exportFile, report);
