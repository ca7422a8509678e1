import type { Node } from "jsonc-parser";
import { entryPointOf, SERVICES } from "../services.mjs";
import { membersOf } from "../json-text.ts";
import { Mistake } from "../text-file.ts";

/** Keys of an element that hold further elements by name. */
const ELEMENT_SETS = ["children", "member", "args", "result", "target", "source", "connection"];

/** By kind, the key whose value is the builder's first argument. */
const FIRST_ARGUMENTS: Readonly<Record<string, string | undefined>> = {
  node: "children",
  pool: "member",
  enumeration: "choices",
  template: "element",
  instance: "template",
};

/** Instances lead from one template into the next, which the file's own nesting does not show. */
const MAX_DEPTH = 64;

const indexes = new WeakMap<Node, Map<unknown, Node>>();

export function memberOf(object: Node | undefined, key: string): Node | undefined {
  if (object?.type !== "object") return undefined;
  const index =
    indexes.get(object) ?? new Map(membersOf(object).map(([name, node]) => [name.value, node]));
  indexes.set(object, index);
  return index.get(key);
}

/** The element that the names of a path lead to, or the last one on the way that exists. */
export function elementAt(top: Node, names: readonly string[]): { node: Node; found: boolean } {
  let node = top;
  for (const name of names) {
    const holder = memberOf(node, "element") ?? node;
    const sets = ["tree", ...ELEMENT_SETS].map((key) => memberOf(holder, key));
    const child = sets.map((set) => memberOf(set, name)).find(Boolean);
    if (!child) return { node, found: false };
    node = child;
  }
  return { node, found: true };
}

/** Turns a valid device file into the module that a programmer would have written. */
export class Translator {
  private readonly imports = new Set(['import * as cinderwire from "cinderwire";']);
  private readonly declarations: string[] = [];
  /** The constant that holds each template, or undefined while it is being translated. */
  private readonly templates = new Map<Node, string | undefined>();
  private depth = 0;

  constructor(
    private readonly top: Node,
    private readonly text: string,
  ) {}

  module(): string {
    const device = this.object(this.top, (key, value) => {
      if (key === "tree") return this.elements(value);
      if (key === "services") return this.services(value);
      return ["$schema", "version", "firmware"].includes(key) ? undefined : this.plain(value);
    });
    const firmware = memberOf(this.top, "firmware");
    return [
      ...this.imports,
      ...this.declarations,
      `export const firmware = ${firmware ? this.plain(firmware) : "{}"};`,
      `export default cinderwire.defineDevice(${device});`,
    ].join("\n");
  }

  /** Keys are computed, so that one named `__proto__` is a key like any other. */
  private object(node: Node, translate: (key: string, value: Node) => string | undefined): string {
    const members = membersOf(node).flatMap(([{ value: key }, value]) => {
      const code = translate(key as string, value);
      const name = key === "__proto__" ? '["__proto__"]' : JSON.stringify(key);
      return code === undefined ? [] : [`${name}: ${code}`];
    });
    return `{ ${members.join(", ")} }`;
  }

  private plain(node: Node): string {
    if (node.type === "array") return `[${node.children?.map((each) => this.plain(each)).join()}]`;
    if (node.type !== "object") return JSON.stringify(node.value);
    return this.object(node, (key, value) => {
      const name = key === "password" && memberOf(value, "secret");
      if (!name) return this.plain(value);
      this.imports.add('import { secret } from "cinderwire/secrets";');
      return `secret(${this.plain(name)})`;
    });
  }

  private services(node: Node): string {
    const listed = membersOf(node).flatMap(([key, value]) =>
      SERVICES.filter(({ name }) => name === key.value).map((service) => ({ ...service, value })),
    );
    listed.sort((one, other) => Number(one.startsLast ?? 0) - Number(other.startsLast ?? 0));
    const calls = listed.flatMap(({ value, ...service }) => {
      const { name } = service;
      this.imports.add(`import { ${name} } from "${entryPointOf(service)}";`);
      const each = service.several && value.type === "array" ? (value.children ?? []) : [value];
      return each.map((options) => `${name}(${this.plain(options)})`);
    });
    return `[${calls.join(", ")}]`;
  }

  private elements(node: Node): string {
    return this.object(node, (_, element) => this.element(element));
  }

  private element(node: Node): string {
    if (++this.depth > MAX_DEPTH) {
      throw new Mistake(node, `templates nest this over ${MAX_DEPTH} deep. Flatten them.`);
    }
    const isTemplate = memberOf(node, "kind")?.value === "template";
    const code = isTemplate ? this.template(node) : this.call(node);
    this.depth--;
    return code;
  }

  private call(node: Node): string {
    const kind = memberOf(node, "kind")?.value as string;
    const firstKey = FIRST_ARGUMENTS[kind] ?? "";
    const first = memberOf(node, firstKey);
    const options = this.object(node, (key, value) =>
      key === "kind" || key === firstKey ? undefined : this.option(kind, key, value),
    );
    const all = first ? [this.option(kind, firstKey, first), options] : [options];
    return `cinderwire.${kind === "function" ? "func" : kind}(${all.join(", ")})`;
  }

  private option(kind: string, key: string, value: Node): string {
    if (ELEMENT_SETS.includes(key)) return this.elements(value);
    if (key === "element") return this.element(value);
    if (key === "template") return this.reference(value);
    const isValue = ["default", "min", "max"].includes(key);
    if (isValue && kind === "integer64") return this.bigint(value);
    return isValue && kind === "octets" ? this.octets(value) : this.plain(value);
  }

  /** The digits are taken from the file, since a parsed number has lost those past 2^53. */
  private bigint(node: Node): string {
    const digits = this.text.slice(node.offset, node.offset + node.length).replaceAll('"', "");
    if (/^-?\d+$/.test(digits)) return `BigInt("${digits}")`;
    throw new Mistake(node, `${digits} is no whole number. Write it out in digits.`);
  }

  private octets(node: Node): string {
    const hex = (node.value as string).replace(/\s/g, "");
    if (/^([0-9a-f]{2})*$/i.test(hex))
      return `Uint8Array.from([${Buffer.from(hex, "hex").join()}])`;
    throw new Mistake(node, 'these are no octets. Write pairs of hex digits, such as "0a ff".');
  }

  private reference(path: Node): string {
    const { node, found } = elementAt(this.top, (path.value as string).split("/"));
    if (found && memberOf(node, "kind")?.value === "template") return this.template(node);
    throw new Mistake(path, `${this.plain(path)} is no template. Give the path of one in "tree".`);
  }

  private template(node: Node): string {
    const known = this.templates.get(node);
    if (known) return known;
    if (this.templates.has(node)) {
      throw new Mistake(node, "this template holds an instance of itself. Take that out.");
    }
    this.templates.set(node, undefined);
    const call = this.call(node);
    const name = `template${this.declarations.length + 1}`;
    this.declarations.push(`const ${name} = ${call};`);
    this.templates.set(node, name);
    return name;
  }
}
