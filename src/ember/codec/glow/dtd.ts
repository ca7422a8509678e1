import { compileGrammar } from "./grammar.ts";
import { Field, Part } from "./vocabulary.ts";

type PartName = keyof typeof Part;
type FieldName = keyof typeof Field;

/** A field's outer tag, then either the primitive types or the parts that it may hold. */
type Declaration = readonly [tag: number, ...holds: readonly (number | PartName)[]];

/** One container, as a DTD declares it. */
export interface Structure {
  readonly tag: number;
  /** A second tag by which it is known. For an element, that of its qualified form. */
  readonly otherTag?: number;
  /** Whether it, and all within it, is written with definite lengths. */
  readonly definite?: boolean;
  /** In the order in which they are written. */
  readonly fields: { readonly [Name in FieldName]?: Declaration };
}

/** One field of one container. */
export interface Rule {
  readonly field: Field;
  readonly name: FieldName;
  readonly tag: number;
  /** A bit for each primitive type that it may hold, by the type's tag. */
  readonly primitives: number;
  readonly parts: readonly Part[];
}

/** One container, compiled. */
export interface Layout {
  readonly name: PartName;
  readonly tag: number;
  readonly otherTag: number;
  readonly definite: boolean;
  readonly isList: boolean;
  readonly rules: readonly Rule[];
  /** By field, the outer tag. */
  readonly tags: Uint8Array;
}

function compileRule(name: FieldName, [tag, ...holds]: Declaration): Rule {
  const types = holds.filter((held) => typeof held === "number");
  const parts = holds.filter((held) => typeof held === "string").map((part) => Part[part]);
  const primitives = types.reduce((bits, type) => bits | (1 << type), 0);
  return Object.freeze({ field: Field[name], primitives, parts: Object.freeze(parts), tag, name });
}

function compileLayout(name: PartName, structure: Structure): Layout {
  const { tag, otherTag = tag, definite = false, fields } = structure;
  const rules = Object.entries(fields).map(([key, field]) => compileRule(key as FieldName, field));
  const tags = new Uint8Array(Object.keys(Field).length + 1);
  for (const rule of rules) tags[rule.field] = rule.tag;
  Object.freeze(rules);
  const isList = "item" in fields;
  return Object.freeze({ tags, tag, definite, otherTag, rules, isList, name });
}

/** The tags of one version of Glow, in tables that drive both reader and writer. */
export class Dtd {
  /** The reader's table, and its rules by their numbers there, less one. */
  readonly grammar: Uint8Array;
  readonly rules: readonly Rule[];
  /** By part. */
  readonly layouts: readonly Layout[];

  constructor(structures: { readonly [Name in PartName]?: Structure }) {
    const layouts: Layout[] = [];
    for (const [name, structure] of Object.entries(structures) as [PartName, Structure][]) {
      layouts[Part[name]] = compileLayout(name, structure);
    }
    this.layouts = Object.freeze(layouts);
    this.rules = Object.freeze(layouts.flatMap(({ rules }) => rules));
    this.grammar = compileGrammar(layouts, this.rules);
    Object.freeze(this);
  }
}
