// A rule while it is compiled. The type of its value is followed from step to step here, so that
// the stages need not know it.

import { encodeUtf8 } from "../bytes/utf8.ts";
import { Value } from "../bytes/value.ts";
import { DefinitionError } from "../device/definition/element.ts";
import type { Model } from "../device/model/model.ts";
import { type ParameterShape, ParameterType } from "../device/model/shape.ts";
import { type Address, addressesOf, suggestion } from "./address.ts";
import { Source } from "./ends.ts";
import type { Layout, Stage } from "./stage.ts";

/** As messages call them. */
export type Type = "a boolean" | "a number" | "a name" | "text" | "a trigger" | "octets";

/** A value on its way through a rule. */
export interface Signal {
  readonly stage: Stage;
  readonly type: Type;
  /** For a name or text, what each of its positions stands for. */
  readonly names: readonly string[];
  /** The source's path or the step's name. */
  readonly giver: string;
}

export type Options = Readonly<Record<string, unknown>>;

export const TYPES: Readonly<Record<ParameterType, Type>> = Object.freeze({
  [ParameterType.boolean]: "a boolean",
  [ParameterType.integer]: "a number",
  [ParameterType.integer64]: "a number",
  [ParameterType.real]: "a number",
  [ParameterType.string]: "text",
  [ParameterType.octets]: "octets",
  [ParameterType.enumeration]: "a name",
  [ParameterType.trigger]: "a trigger",
});

const NOTHING = Object.freeze([]);

/** Unlike `Array.isArray`, this leaves the type of the entries as it is. */
export function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value);
}

export function isObject(value: unknown): value is Options {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function textValue(text: string): Value {
  const bytes = encodeUtf8(text);
  return new Value().setString(bytes, 0, bytes.length);
}

/** How to get from one type to another. */
function conversion(given: Type, wanted: Type): string {
  if (given === "a trigger") return 'Put a "pulse" between them.';
  const isComparison = given === "a number" && wanted === "a boolean";
  return `Put ${isComparison ? '"above" or "below"' : 'a "table"'} between them.`;
}

export class Draft {
  readonly sources: Source[] = [];
  readonly stages: Stage[] = [];
  /** The part of the rule that is being compiled, such as `rules[2].via[0]`. */
  place: string;

  constructor(
    readonly model: Model,
    readonly layout: Layout,
    private readonly top: string,
  ) {
    this.place = top;
  }

  enter(part: string): void {
    this.place = `${this.top}.${part}`;
  }

  fail(problem: string): never {
    throw new DefinitionError(this.place, problem);
  }

  /** TypeScript and the schema see to this, but a module in JavaScript has passed neither. */
  checkKeys(given: unknown, known: readonly string[], name: string): Options {
    if (!isObject(given)) this.fail(`give ${name} as an object with ${known.join(", ")}.`);
    const stray = Object.keys(given).find((key) => !known.includes(key));
    if (stray === undefined) return given;
    return this.fail(`"${stray}" is no key of ${name}. ${suggestion(stray, known)}`);
  }

  add(stage: Stage, type: Type, giver: string, names: readonly string[] = []): Signal {
    this.stages.push(stage);
    return { stage, type, names, giver };
  }

  expect({ stage, type, giver }: Signal, wanted: Type, taker: string): Stage {
    if (type === wanted) return stage;
    const remedy = conversion(type, wanted);
    this.fail(`"${taker}" takes ${wanted}, but "${giver}" gives ${type}. ${remedy}`);
  }

  source(address: Address, tableKeys: readonly string[] = []): Signal {
    const { shape, path } = address;
    const type = TYPES[shape.type];
    if (type === "octets") this.fail(`"${path}" holds octets, which no rule reads. Use code.`);
    if (this.isOfService(shape) && !shape.readable && type !== "a trigger") {
      this.fail(`"${path}" is never given out. Choose another source.`);
    }
    const names = type === "text" ? tableKeys : shape.choices.map(({ name }) => name);
    const texts = type === "text" ? names.map(textValue) : NOTHING;
    const source = new Source(this.layout, address, texts);
    this.sources.push(source);
    return this.add(source, type, path, names);
  }

  isOfService(shape: ParameterShape): boolean {
    return shape.index >= this.model.ownShapes;
  }

  single(path: string): Address {
    const [address] = addressesOf(this.model, path, this.place);
    if (address.isOneOfMany) this.fail(`"${path}" stands for several parameters. Name one member.`);
    return address;
  }
}
