import { CHOICE_ROWS, DEEPER, Grammar, OWN_PART, ROW_BYTES } from "../../kernels/constants.ts";
import { RuleByte } from "../../kernels/constants.ts";
import { CLASS_BITS } from "../ber/tags.ts";
import { Field, isElement, Part } from "./vocabulary.ts";

/** The row of choices for a field that holds only one part. Row 0 stays empty, for primitives. */
const ANY_KNOWN = 1;

const NO_PARTS: readonly Part[] = Object.freeze([]);

/** A template's element stands in the template's own place. */
function entryFor(part: Part, { field }: Rule): number {
  return isElement(part) && field !== Field.element ? part | DEEPER : part;
}

/** Lays a DTD out for the kernel that reads Glow. */
function compileGrammar(layouts: readonly Layout[], rules: readonly Rule[]): Uint8Array {
  const grammar = new Uint8Array(Grammar.end);
  function choose(row: number, { tag, otherTag }: Layout, entry: number): void {
    if (row === CHOICE_ROWS) throw new RangeError("The DTD has too many fields with a choice.");
    grammar[Grammar.choices + row * ROW_BYTES + tag] ||= entry;
    grammar[Grammar.choices + row * ROW_BYTES + otherTag] ||= entry;
  }

  // Where there is no choice, peers put one kind of container for another, so any known one does.
  const universal = Grammar.choices + ANY_KNOWN * ROW_BYTES;
  grammar.fill(OWN_PART, universal, universal + (0xff & ~CLASS_BITS) + 1);
  layouts.forEach((layout) => choose(ANY_KNOWN, layout, OWN_PART));

  let lastRow = ANY_KNOWN;
  layouts.forEach((layout, holder) => {
    for (const rule of layout.rules) {
      const { field, parts, primitives, tag } = rule;
      const number = rules.indexOf(rule) + 1;
      const at = Grammar.rules + number * RuleByte.end;
      const isPlace = field === Field.number && isElement(holder as Part);
      grammar[holder * ROW_BYTES + tag] ||= number;
      grammar[at + RuleByte.field] = field;
      grammar[at + RuleByte.pathField] = isPlace ? Field.path : 0;
      grammar[at + RuleByte.primitives] = primitives;
      grammar[at + RuleByte.primitives + 1] = primitives >> 8;
      if (parts.length > 1) {
        grammar[at + RuleByte.choices] = ++lastRow;
        for (const part of parts) choose(lastRow, layouts[part], entryFor(part, rule));
      } else if (parts.length === 1) {
        grammar[at + RuleByte.choices] = ANY_KNOWN;
        grammar[at + RuleByte.part] = entryFor(parts[0], rule);
      }
    }
  });
  return grammar;
}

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
  const names = holds.filter((held) => typeof held === "string");
  const parts = names.length > 0 ? Object.freeze(names.map((part) => Part[part])) : NO_PARTS;
  const primitives = types.reduce((bits, type) => bits | (1 << type), 0);
  return Object.freeze({ field: Field[name], primitives, parts, tag, name });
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
