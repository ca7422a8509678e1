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
  /** By inner tag, one more than the place in `parts`, or 0 for a container that is unknown. */
  readonly partNumbers: Uint8Array;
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

type Structures = { readonly [Name in PartName]?: Structure };

/** Gives the `partNumbers` of a field that holds these parts. */
type Numbering = (parts: readonly PartName[]) => Uint8Array;

function numberingOf(structures: Structures): Numbering {
  const tagsOf = (structure?: Structure): unknown[] => [structure?.tag, structure?.otherTag];
  const table = (numberOf: (tag: number) => number): Uint8Array =>
    Uint8Array.from({ length: 256 }, (_, tag) => numberOf(tag));
  // Where there is no choice, peers put one kind of container for another, so any known one does.
  const known = Object.values(structures).flatMap(tagsOf);
  const anyKnown = table((tag) => ((tag & CLASS_BITS) === 0 || known.includes(tag) ? 1 : 0));
  const none = table(() => 0);
  return (parts) => {
    if (parts.length <= 1) return parts.length === 1 ? anyKnown : none;
    return table((tag) => 1 + parts.findIndex((part) => tagsOf(structures[part]).includes(tag)));
  };
}

function compileRule(name: FieldName, [tag, ...holds]: Declaration, numbering: Numbering): Rule {
  const types = holds.filter((held) => typeof held === "number");
  const names = holds.filter((held) => typeof held === "string");
  const parts = Object.freeze(names.map((part) => Part[part]));
  const primitives = types.reduce((bits, type) => bits | (1 << type), 0);
  const partNumbers = numbering(names);
  return Object.freeze({ field: Field[name], primitives, parts, partNumbers, tag, name });
}

function compileLayout(name: PartName, structure: Structure, numbering: Numbering): Layout {
  const { tag, otherTag = tag, definite = false, fields } = structure;
  const rules = Object.entries(fields).map(([key, field]) =>
    compileRule(key as FieldName, field, numbering),
  );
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

  constructor(structures: Structures) {
    const layouts: Layout[] = [];
    const numbering = numberingOf(structures);
    for (const [name, structure] of Object.entries(structures) as [PartName, Structure][]) {
      layouts[Part[name]] = compileLayout(name, structure, numbering);
    }
    this.layouts = Object.freeze(layouts);
    Object.freeze(this);
  }
}
