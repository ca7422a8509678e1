import { CLASS_BITS } from "../ber/tags.ts";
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
  /** By outer tag, one more than the place in `rules`. */
  readonly ruleNumbers: Uint8Array;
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
  const ruleNumbers = new Uint8Array(256);
  const tags = new Uint8Array(Object.keys(Field).length + 1);
  rules.forEach((rule, index) => {
    ruleNumbers[rule.tag] ||= index + 1;
    tags[rule.field] = rule.tag;
  });
  Object.freeze(rules);
  const isList = "item" in fields;
  return Object.freeze({ ruleNumbers, rules, tags, tag, definite, otherTag, isList, name });
}

/** The tags of one version of Glow, in tables that drive both reader and writer. */
export class Dtd {
  /** By part. */
  readonly layouts: readonly Layout[];
  private readonly partsByTag = new Uint8Array(256);

  constructor(structures: { readonly [Name in PartName]?: Structure }) {
    const layouts: Layout[] = [];
    for (const [name, structure] of Object.entries(structures) as [PartName, Structure][]) {
      const layout = compileLayout(name, structure);
      layouts[Part[name]] = layout;
      this.partsByTag[layout.tag] ||= Part[name];
      this.partsByTag[layout.otherTag] ||= Part[name];
    }
    this.layouts = Object.freeze(layouts);
    Object.freeze(this);
  }

  /** The part that a field holds if its inner tag is `type`, or undefined if that is unknown. */
  partOf({ parts }: Rule, type: number): Part | undefined {
    // Where there is no choice, peers put one kind of container for another, so any known one does.
    if (parts.length === 1) {
      return this.partsByTag[type] !== 0 || (type & CLASS_BITS) === 0 ? parts[0] : undefined;
    }
    for (let index = 0; index < parts.length; index++) {
      const layout = this.layouts[parts[index]];
      if (layout.tag === type || layout.otherTag === type) return parts[index];
    }
    return undefined;
  }
}
