import type { Node } from "jsonc-parser";
import { nearest } from "../../src/device/nearest.ts";
import { membersOf } from "../json-text.ts";
import { Mistake } from "../text-file.ts";

/** The part of JSON Schema that the published schema uses. */
export interface Schema {
  readonly $ref?: string;
  readonly type?: string;
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly Schema[];
  readonly items?: Schema;
  readonly minItems?: number;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: Schema | false;
  readonly definitions?: Readonly<Record<string, Schema>>;
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  object: "an object in { }",
  array: "a list in [ ]",
  string: "text in quotes",
  number: "a number",
  boolean: "true or false",
  null: "null",
};

const quote = (value: unknown): string => JSON.stringify(value);

function suggest(given: unknown, known: readonly unknown[]): string {
  const names = known.filter((name) => typeof name === "string");
  const near = typeof given === "string" ? nearest(given, names) : undefined;
  return near ? `Did you mean ${quote(near)}?` : `Use one of ${known.map(quote).join(", ")}.`;
}

function wordsOf(schemas: readonly Schema[]): string[] {
  return schemas.flatMap((each) => each.enum ?? []).filter((value) => typeof value === "string");
}

function admits(schema: Schema, { type, value }: Node): boolean {
  return schema.enum ? schema.enum.includes(value) : schema.type === type;
}

/** Holds a file against the schema, and throws a `Mistake` at the first place that departs. */
export class Validator {
  constructor(private readonly top: Schema) {}

  check(node: Node, schema = this.top, name = "the file"): void {
    const all = this.alternatives(schema);
    const fitting = all.filter((each) => admits(each, node));
    if (fitting.length === 0) throw this.mismatch(node, all, name);
    if (node.type === "object") {
      this.checkForBareWord(node, all);
      this.checkObject(node, this.choose(node, fitting, name), name);
    } else if (node.type === "array") this.checkList(node, fitting[0], name);
    else if (node.type === "number" && !Number.isFinite(node.value)) {
      throw new Mistake(node, `${name} is too large for a number. Give a smaller one.`);
    }
  }

  private alternatives(schema: Schema): readonly Schema[] {
    const named = schema.$ref && this.top.definitions?.[schema.$ref.split("/")[2]];
    if (named) return this.alternatives(named);
    return schema.anyOf?.flatMap((each) => this.alternatives(each)) ?? [schema];
  }

  private mismatch(node: Node, all: readonly Schema[], name: string): Mistake {
    const values = all.flatMap((each) => each.enum ?? []);
    const types = new Set(all.flatMap(({ type }) => (type ? [TYPE_NAMES[type]] : [])));
    const given = node.children ? TYPE_NAMES[node.type] : quote(node.value);
    const isMisspelt = node.type === "string" && nearest(node.value as string, wordsOf(all));
    const remedy =
      types.size === 0 || isMisspelt
        ? suggest(node.value, values)
        : `Give ${[...types, ...values.map(quote)].join(", or ")}.`;
    return new Mistake(node, `${name} cannot be ${given}. ${remedy}`);
  }

  /** Where words stand among objects, as the steps of a rule do, one is easily written as a key. */
  private checkForBareWord(node: Node, all: readonly Schema[]): void {
    const words = wordsOf(all);
    const [key] = membersOf(node).find(([{ value }]) => words.includes(value as string)) ?? [];
    if (!key) return;
    throw new Mistake(key, `${quote(key.value)} takes no value. Write it alone, without the { }.`);
  }

  /** Of several forms of an object, the one that a key such as `kind` selects. */
  private choose(node: Node, forms: readonly Schema[], name: string): Schema {
    const valuesOf = (form: Schema, key: string): readonly unknown[] | undefined =>
      form.properties?.[key]?.enum;
    const key = forms[0].required?.find((each) => forms.every((form) => valuesOf(form, each)));
    if (forms.length === 1) return forms[0];
    if (key === undefined) return this.chooseByKeys(node, forms, name);
    const known = forms.flatMap((form) => valuesOf(form, key) ?? []);
    const given = membersOf(node).find(([each]) => each.value === key)?.[1];
    if (!given) throw new Mistake(node, `${name} has no ${quote(key)}. ${suggest(given, known)}`);
    const form = forms.find((each) => valuesOf(each, key)?.includes(given.value));
    if (form) return form;
    throw this.mismatch(given, [{ enum: known }], quote(key));
  }

  /** Of forms that no value tells apart, the one whose required keys are there, as for a pin. */
  private chooseByKeys(node: Node, forms: readonly Schema[], name: string): Schema {
    const keys = membersOf(node).map(([key]) => key.value as string);
    const form = forms.find(({ required = [] }) => required.every((key) => keys.includes(key)));
    if (form) return form;
    const telling = forms.flatMap(({ required = [] }) => required);
    const stray = keys.find((key) => !forms.some(({ properties = {} }) => key in properties));
    throw new Mistake(node, `${name} lacks its main key. ${suggest(stray, telling)}`);
  }

  private checkObject(node: Node, schema: Schema, name: string): void {
    const { properties = {}, required = [], additionalProperties } = schema;
    const seen = new Set<string>();
    for (const [keyNode, value] of membersOf(node)) {
      const key = keyNode.value as string;
      if (seen.has(key)) throw new Mistake(keyNode, `${quote(key)} stands twice. Keep one.`);
      seen.add(key);
      const member = Object.hasOwn(properties, key) ? properties[key] : additionalProperties;
      if (!member) {
        const remedy = suggest(key, Object.keys(properties));
        throw new Mistake(keyNode, `${quote(key)} is no key of ${name}. ${remedy}`);
      }
      this.check(value, member, quote(key));
    }
    const missing = required.find((key) => !seen.has(key));
    if (missing) throw new Mistake(node, `${name} has no ${quote(missing)}. Add it.`);
  }

  private checkList(node: Node, { items, minItems }: Schema, name: string): void {
    const { children = [] } = node;
    if (minItems !== undefined && children.length !== minItems) {
      throw new Mistake(node, `${name} has ${children.length} entries. Give ${minItems}.`);
    }
    for (const child of children) this.check(child, items, `an entry of ${name}`);
  }
}
