import { CHOICE_ROWS, DEEPER, Grammar, OWN_PART, ROW_BYTES } from "../../kernels/glow-grammar.ts";
import { RuleByte } from "../../kernels/glow-grammar.ts";
import { CLASS_BITS } from "../ber/primitives.ts";
import type { Layout, Rule } from "./dtd.ts";
import { Field, isElement, type Part } from "./vocabulary.ts";

/** The row of choices for a field that holds only one part. Row 0 stays empty, for primitives. */
const ANY_KNOWN = 1;

/** A template's element stands in the template's own place. */
function entryFor(part: Part, { field }: Rule): number {
  return isElement(part) && field !== Field.element ? part | DEEPER : part;
}

/** Lays a DTD out for the kernel that reads Glow. */
export function compileGrammar(layouts: readonly Layout[], rules: readonly Rule[]): Uint8Array {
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
