import { memberName } from "../../../bytes/enumeration.ts";
import { encodeUtf8 } from "../../../bytes/utf8.ts";
import { isWholeIn } from "../../../bytes/whole.ts";
import { DefinitionError } from "../../../device/definition/element.ts";
import type { Model } from "../../../device/model/model.ts";
import { type FunctionShape, Kind, type ParameterShape } from "../../../device/model/shape.ts";
import { ParameterType } from "../../../device/model/shape.ts";
import { ROM_SIZE } from "../../../onewire/codec/rom.ts";
import { Format, formatDescriptor, formatOf, isAssignable } from "../../codec/descriptor.ts";
import { isGroup } from "../../codec/descriptor.ts";
import { Data, Group } from "../../codec/descriptors.ts";
import { MAX_DATA_BYTES } from "../../codec/layout.ts";
import { argument, Attribute, entry, type MibEntry, Part } from "../../engine/mib.ts";
import { isFixedWidth, SCRATCH_BYTES } from "./conversion.ts";
import type { BoundField, Term } from "./field.ts";

const DEFAULT_DECIMALS = 2;
const MAX_SCALE = 1e9;

/** The formats that can carry a parameter, the usual one first. */
function formatsFor({ type }: ParameterShape): Format[] {
  const numbers = [Format.integer, Format.networkInteger];
  switch (type) {
    case ParameterType.boolean:
    case ParameterType.trigger:
      return [Format.boolean, ...numbers];
    case ParameterType.integer:
      return [...numbers, Format.time, Format.boolean, Format.dottedDecimal];
    case ParameterType.string:
      return [Format.string, Format.password];
    case ParameterType.octets:
      return [
        ...[Format.bytes, Format.serialNumber, Format.compressedSerialNumber],
        ...[Format.dottedDecimal, Format.colonHex, Format.password, Format.unknown],
      ];
    default:
      return numbers;
  }
}

function checkWidth(descriptor: number, { type, maxBytes }: ParameterShape): void {
  if (type !== ParameterType.octets || !isFixedWidth(descriptor)) return;
  const address = [Format.dottedDecimal, Format.colonHex].some((it) => it === formatOf(descriptor));
  if (address ? maxBytes <= SCRATCH_BYTES : maxBytes === ROM_SIZE) return;
  const width = address ? `the address's length, up to ${SCRATCH_BYTES}` : ROM_SIZE;
  throw new Error(`this format has a fixed length. Set maxBytes to ${width}.`);
}

function rangeOf(shape: ParameterShape, scale: number): number[] {
  if (shape.type === ParameterType.boolean || shape.type === ParameterType.trigger) return [0, 1];
  if (shape.type === ParameterType.enumeration) return shape.choices.map(({ number }) => number);
  return [shape.min.number * scale, shape.max.number * scale].map(Math.round);
}

function measureNumber(descriptor: number, shape: ParameterShape, scale: number): BoundField {
  const bounds = rangeOf(shape, scale);
  const format = formatOf(descriptor);
  if (format === Format.time || format === Format.dottedDecimal) {
    return { descriptor, shape, scale, signed: false, length: 4 };
  }
  const signed = bounds.some((bound) => bound < 0);
  const holds = (length: number): boolean => {
    const limit = 2 ** (8 * length - (signed ? 1 : 0));
    return bounds.every((bound) => bound >= -limit && bound < limit);
  };
  const length = [1, 2, 4].find(holds) ?? (shape.type === ParameterType.real ? 4 : 8);
  return { descriptor, shape, scale, signed, length };
}

/** Works out how a parameter travels under a descriptor. Throws if the two do not fit. */
function compileField(descriptor: number, shape: ParameterShape, given?: number): BoundField {
  const formats = formatsFor(shape);
  if (!formats.includes(formatOf(descriptor))) {
    const fitting = formatDescriptor((descriptor & ~0x0f) | formats[0]);
    throw new Error(
      `the last digit of ${formatDescriptor(descriptor)} names a format that cannot hold ` +
        `${memberName(ParameterType, shape.type)} values. Use one such as ${fitting}.`,
    );
  }
  checkWidth(descriptor, shape);
  const isReal = shape.type === ParameterType.real;
  if (given !== undefined && !(isReal && isWholeIn(given, 1, MAX_SCALE))) {
    throw new Error(`give a scale only to a real, as a whole number from 1 to ${MAX_SCALE}.`);
  }
  if (shape.maxBytes > 0) {
    const length = Math.min(shape.maxBytes, MAX_DATA_BYTES);
    return { descriptor, shape, scale: 1, signed: false, length };
  }
  const usual = Math.min(10 ** (shape.decimals ?? DEFAULT_DECIMALS), MAX_SCALE);
  return measureNumber(descriptor, shape, isReal ? (given ?? usual) : 1);
}

const MAX_NAME_BYTES = 128;

/** A descriptor, as a number or, for JSON, as text such as `"0xA059"`. */
export type DescriptorCode = number | string;

/** How one parameter or function of the tree appears in messages. */
export interface ObjectOptions {
  /** A data descriptor for a parameter, and a group descriptor for a function. */
  readonly descriptor: DescriptorCode;
  /** Its name in the dictionary. By default, its path. */
  readonly name?: string;
  /** With `true` all access needs the password, and with `"write"` reading is free. */
  readonly password?: boolean | "write";
  /** A real travels as a whole number, this many times its value. Default: 10^decimals, or 100. */
  readonly scale?: number;
  /** Calls a function at the start of its group, not at the end. */
  readonly preExecute?: boolean;
  /** Descriptors for a function's arguments, by name. */
  readonly args?: Readonly<Record<string, DescriptorCode>>;
  /** Descriptors for a function's results, by name. */
  readonly result?: Readonly<Record<string, DescriptorCode>>;
}

export interface ParameterEntry extends MibEntry {
  readonly field: BoundField;
}

export interface FunctionEntry extends MibEntry {
  readonly shape: FunctionShape;
  readonly args: readonly BoundField[];
  readonly result: readonly BoundField[];
}

/** The published objects that are there for applications to use. */
function isVocabulary(descriptor: number): boolean {
  const data = descriptor >= Data.employeeId && descriptor <= Data.granted;
  return isGroup(descriptor)
    ? descriptor === Group.accessEvent || descriptor === Group.doorInformation
    : data;
}

function checkCode(code: DescriptorCode, kind: "data" | "group"): number {
  const descriptor = typeof code === "string" && code.startsWith("0x") ? Number(code) : code;
  const legal = typeof descriptor === "number" && isAssignable(descriptor);
  if (!legal || isGroup(descriptor) !== (kind === "group")) {
    const low = kind === "data" ? "01 to 7F, as 0xA059" : "80 to FE but not AA, as 0x01FD";
    throw new Error(`give a ${kind} descriptor of 16 bits with a low byte from ${low} has.`);
  }
  const published: number[] = Object.values(kind === "data" ? Data : Group);
  if (published.includes(descriptor) && !isVocabulary(descriptor)) {
    throw new Error(`the bridge uses ${formatDescriptor(descriptor)} itself. Choose another.`);
  }
  return descriptor;
}

/** Turns the descriptors of a definition into entries of the MIB and terms of the dictionary. */
export class TreeCompiler {
  private readonly entries: MibEntry[] = [];
  private readonly terms = new Map<number, Term>();
  /** Who has each descriptor. Arguments and results may share theirs. */
  private readonly owners = new Map<number, string>();
  private readonly operands: MibEntry[] = [];

  constructor(private readonly model: Model) {}

  element(path: string, given: DescriptorCode | ObjectOptions): void {
    const options = typeof given === "object" ? given : { descriptor: given };
    const shape = this.model.shapeOf(this.model.find(path));
    this.at(path, () => {
      if (![undefined, true, false, "write"].includes(options.password)) {
        throw new Error('password is true, false or "write".');
      }
      if (shape.kind === Kind.parameter) this.parameter(shape, options);
      else if (shape.kind === Kind.function) this.function(shape, options);
      else throw new Error("only a parameter or a function can have a descriptor.");
    });
  }

  /** A group that has no function, but whose contents are parsed. */
  group(name: string, code: DescriptorCode, secret: boolean): void {
    this.at(name, () => {
      const descriptor = this.claim(checkCode(code, "group"), name);
      this.entries.push(entry(Part.none, descriptor, secret ? Attribute.password : 0));
      this.define(descriptor, name, secret);
    });
  }

  finish(): { entries: MibEntry[]; terms: Term[] } {
    const terms = [...this.terms.values()].sort((one, other) => one.descriptor - other.descriptor);
    // Last, so that a parameter with an argument's descriptor is still written.
    return { entries: [...this.entries, ...this.operands], terms };
  }

  private parameter(shape: ParameterShape, options: ObjectOptions): void {
    const descriptor = this.claim(checkCode(options.descriptor, "data"), shape.path);
    const field = compileField(descriptor, shape, options.scale);
    const add = (access: number, guarded: boolean): void => {
      const attributes = access | (guarded ? Attribute.password : 0);
      const added: ParameterEntry = {
        ...entry(Part.tree, descriptor, attributes, field.length),
        field,
      };
      this.entries.push(added);
    };
    if (shape.readable) add(Attribute.read, options.password === true);
    if (shape.writable) add(Attribute.write, Boolean(options.password));
    this.terms.delete(descriptor);
    this.define(descriptor, options.name ?? shape.path, options.password === true, field);
  }

  private function(shape: FunctionShape, options: ObjectOptions): void {
    const descriptor = this.claim(checkCode(options.descriptor, "group"), shape.path);
    const name = options.name ?? shape.path;
    const secret = Boolean(options.password);
    const fields = (
      shapes: readonly ParameterShape[],
      codes: ObjectOptions["args"] = {},
    ): BoundField[] =>
      Object.entries(codes).map(([key, code]) => {
        const operand = shapes.find((each) => each.name === key);
        if (!operand) throw new Error(`it has no argument or result named ${key}. Check the name.`);
        const field = compileField(checkCode(code, "data"), operand);
        this.define(field.descriptor, `${name}/${key}`, secret, field);
        return field;
      });
    const attributes =
      (secret ? Attribute.password : 0) | (options.preExecute ? Attribute.preExecute : 0);
    const added: FunctionEntry = {
      ...entry(Part.tree, descriptor, attributes),
      shape,
      args: fields(shape.calls.args, options.args),
      result: fields(shape.calls.result, options.result),
    };
    this.entries.push(added);
    this.operands.push(...added.args.map((field) => argument(field.descriptor, field.length)));
    this.define(descriptor, name, secret);
  }

  private claim(descriptor: number, owner: string): number {
    const other = this.owners.get(descriptor);
    if (other) throw new Error(`${other} has ${formatDescriptor(descriptor)} too. Change one.`);
    this.owners.set(descriptor, owner);
    return descriptor;
  }

  private define(descriptor: number, text: string, secret: boolean, field?: BoundField): void {
    const name = encodeUtf8(text);
    if (name.length === 0 || name.length > MAX_NAME_BYTES) {
      throw new Error(`give it a name of 1 to ${MAX_NAME_BYTES} bytes.`);
    }
    if (!this.terms.has(descriptor))
      this.terms.set(descriptor, { descriptor, name, secret, field });
  }

  private at(place: string, compile: () => void): void {
    try {
      compile();
    } catch (error) {
      throw new DefinitionError(`bridge, ${place}`, (error as Error).message);
    }
  }
}
