import type { Model } from "../../../device/model/model.ts";
import { Kind, MatrixType, type ParameterShape, type Shape } from "../../../device/model/shape.ts";
import { sharing } from "../../../device/model/sharing.ts";
import { signalNumber } from "../../../device/model/signals.ts";
import { maxNameBytes } from "../../../device/state/navigation.ts";
import { MAX_ITEM_OVERHEAD, MAX_OID_NUMBER_BYTES, oidNumberSize } from "../../codec/ber/writer.ts";
import { encodeFields, type EncodeOptions } from "../../codec/glow/encode.ts";
import { formatSize } from "../../codec/glow/stream-format.ts";
import { Part } from "../../codec/glow/vocabulary.ts";
import { contentsOf, partNameOf, pathOfShape, propertiesOf, signalsOf } from "./contents.ts";
import { structureOf } from "./contents.ts";
import type { Pack } from "./packs.ts";

/** The tags, lengths and numbers around one element in a message, and the message's own. */
const ENVELOPE_BYTES = 176;

/**
 * Only an N:N matrix has a use for more sources than this in one connection. So few, at five
 * bytes each, fit in the envelope.
 */
export const FEW_SOURCES = 16;

/** The least that a request may hold in a value, and nest beyond the tree's own depth. */
const MIN_VALUE_BYTES = 128;
const SPARE_DEPTH = 4;

const NUMBER_BYTES = 10;

/** The unchanging fields of one shape, encoded and ready to be copied into messages. */
export interface Entry {
  readonly part: Part;
  readonly contentsPart: Part;
  readonly description: Uint8Array;
  readonly properties: Uint8Array;
  /** For a nullable parameter, its properties less the default of null. */
  readonly propertiesWithoutNull: Uint8Array | undefined;
  /** For an element that a template governs, the names and properties in which it differs. */
  readonly sparse: Uint8Array | undefined;
  readonly templateReference: Uint8Array;
  /** A matrix's lists of signals, or a template's element. Either can be of any length. */
  readonly body: Uint8Array;
  readonly pack: Pack | undefined;
  /** For the members of a pool, where their places start among those of all pools. */
  readonly firstPlace: number;
}

/** The shape that stands in this one's place in a template. */
function patternOf(shape: Shape): Shape | undefined {
  if (shape.template) return shape.template.element;
  const above = shape.parent && patternOf(shape.parent);
  return above?.children.find(({ number }) => number === shape.number);
}

type Encode = (part: Part, fields: object) => Uint8Array;

function differences(part: Part, own: object, pattern: object): object {
  const bytesOf = (fields: object, name: string): string =>
    encodeFields(part, { [name]: (fields as Record<string, unknown>)[name] }).join();
  return Object.fromEntries(
    Object.entries(own).filter(([name]) => bytesOf(own, name) !== bytesOf(pattern, name)),
  );
}

function bodyOf(shape: Shape): object {
  if (shape.kind === Kind.template) return { element: structureOf(shape.element) };
  return shape.kind === Kind.matrix ? signalsOf(shape) : {};
}

function compileEntry(
  shape: Shape,
  packs: readonly Pack[],
  firstPlace: number,
  encode: Encode,
): Entry | undefined {
  const name = partNameOf(shape);
  if (name === undefined || name === "command" || shape.internal || shape.count === 0) {
    return undefined;
  }
  const part = Part[name];
  const contentsPart = name === "template" ? part : Part[`${name}Contents`];
  const contents = (fields: object): Uint8Array => encode(contentsPart, fields);
  const pack = packs.find(({ parameters }) => parameters.includes(shape as ParameterShape));
  const streamDescriptor = pack && {
    format: pack.format,
    offset: pack.parameters.indexOf(shape as ParameterShape) * formatSize(pack.format),
  };
  const pattern = patternOf(shape);
  const own = pattern && differences(contentsPart, contentsOf(shape), contentsOf(pattern));
  return {
    part,
    contentsPart,
    description: contents({ description: shape.description }),
    properties: contents({ ...propertiesOf(shape), streamDescriptor }),
    propertiesWithoutNull:
      shape.kind === Kind.parameter && shape.nullable
        ? contents({ ...propertiesOf(shape), default: undefined })
        : undefined,
    sparse: own && contents({ ...own, streamDescriptor }),
    templateReference: contents({
      templateReference: shape.template && pathOfShape(shape.template),
    }),
    body: encode(part, bodyOf(shape)),
    pack,
    firstPlace,
  };
}

/** The packs that two entries belong to differ even where their bytes do not. */
function entryKey(entry: Entry | undefined): string {
  return Object.values({ ...entry, pack: entry?.pack?.parameters[0].index }).join(";");
}

/**
 * By the index of a shape. This is no part of the catalog's constructor, which firmware keeps along
 * with all that it calls.
 */
export function compileEntries(
  model: Model,
  packs: readonly Pack[],
  options: EncodeOptions,
): Entry[] {
  const [sharedBytes, sharedEntry] = [sharing<Uint8Array>(String), sharing(entryKey)];
  const encode: Encode = (part, fields) => sharedBytes(encodeFields(part, fields, options));
  let places = 0;
  return model.shapes.map((shape) => {
    const isMember = shape.member === shape;
    const entry = compileEntry(shape, packs, isMember ? places : 0, encode);
    if (isMember) places += shape.count;
    return sharedEntry(entry) as Entry;
  });
}

function requestSources(shape: Shape): number {
  if (shape.kind !== Kind.matrix) return 0;
  return shape.type === MatrixType.nToN ? Math.max(shape.sources.count, FEW_SOURCES) : FEW_SOURCES;
}

function requestSourceBytes(shape: Shape): number {
  if (shape.kind !== Kind.matrix) return 0;
  const highest = signalNumber(shape.sources, shape.sources.count - 1);
  return requestSources(shape) * oidNumberSize(highest);
}

function valueBytes({ maxBytes }: ParameterShape): number {
  return MAX_ITEM_OVERHEAD + Math.max(maxBytes, NUMBER_BYTES);
}

/** All that a provider can know of a device before it runs. XS keeps it in flash. */
export class Catalog {
  /** By the index of a shape. Shapes that never travel have none. */
  readonly entries: readonly Entry[];
  readonly streams: readonly ParameterShape[];
  /** How many places all pools have. */
  readonly places: number;

  /** The sizes of a session's buffers. */
  readonly maxDepth: number;
  readonly maxNameBytes: number;
  readonly maxReadBytes: number;
  readonly maxWriteBytes: number;
  readonly maxPackBytes: number;
  readonly maxRequestSources: number;
  readonly maxSources: number;

  constructor(model: Model, packs: readonly Pack[], entries: readonly Entry[]) {
    this.entries = entries;
    this.places = model.shapes.reduce((sum, it) => sum + (it.member === it ? it.count : 0), 0);
    this.streams = model.shapes.filter(
      (shape): shape is ParameterShape =>
        shape.kind === Kind.parameter && shape.stream && shape.readable && !!this.entryOf(shape),
    );

    this.maxDepth = model.largest(({ depth }) => depth) + SPARE_DEPTH;
    this.maxNameBytes = maxNameBytes(model);
    const sourceBytes = model.largest(requestSourceBytes);
    this.maxReadBytes = Math.max(MIN_VALUE_BYTES, model.maxValueBytes, sourceBytes);
    const packSizes = packs.map((pack) => pack.parameters.length * formatSize(pack.format));
    this.maxPackBytes = Math.max(0, ...packSizes);
    this.maxRequestSources = model.largest(requestSources);
    this.maxSources = model.largest((shape) =>
      shape.kind === Kind.matrix ? shape.sources.count : 0,
    );
    // The root goes out together with its first child if the whole tree is sent at once.
    const largest = this.sizeOf(model.root) + model.largest((shape) => this.sizeOf(shape));
    const path = MAX_OID_NUMBER_BYTES * this.maxDepth;
    this.maxWriteBytes = ENVELOPE_BYTES + path + Math.max(largest, this.maxPackBytes);
  }

  entryOf(shape: Shape): Entry {
    return this.entries[shape.index];
  }

  /** The most that an element's contents or a call's result take. */
  private sizeOf(shape: Shape): number {
    if (shape.kind === Kind.call) return shape.result.reduce((sum, it) => sum + valueBytes(it), 0);
    const entry = this.entryOf(shape) as Entry | undefined;
    if (!entry) return 0;
    const { description, properties, templateReference } = entry;
    const name = shape.identifier.length + this.maxNameBytes;
    const value = shape.kind === Kind.parameter ? valueBytes(shape) : 0;
    return name + description.length + properties.length + templateReference.length + value;
  }
}
