// JSON as people write it: with comments and trailing commas, and pasted from anywhere.

import { createScanner, type Node, type ParseError, parseTree } from "jsonc-parser";
import { printParseErrorCode, stripComments, visit } from "jsonc-parser";
import { Mistake } from "./text-file.ts";

/** Far more than a device needs, and few enough for everything that recurses over the file. */
const MAX_NESTING = 64;

const PROBLEMS: Readonly<Record<string, string>> = {
  InvalidSymbol: 'this is no JSON. Put names and text in straight double quotes: "text".',
  InvalidNumberFormat: "this is no number. Write it like -1.5, or put it in quotes.",
  UnexpectedEndOfNumber: "this number is incomplete. Write it like -1.5.",
  PropertyNameExpected: "a name is missing here. Put one in double quotes.",
  ValueExpected: "a value is missing here. Add one, or take out the comma.",
  ColonExpected: "a colon is missing before this. Add it.",
  CommaExpected: "a comma is missing before this. Add it.",
  CloseBraceExpected: 'a "}" is missing. Close each "{".',
  CloseBracketExpected: 'a "]" is missing. Close each "[".',
  EndOfFileExpected: 'the file has already ended here. Look for a "}" too many.',
  UnexpectedEndOfComment: 'this comment never ends. Close it with "*/".',
  UnexpectedEndOfString: "this text never ends. Close its quotes on the same line.",
  InvalidCharacter: "this text holds a tab or another control character. Write \\t for a tab.",
};
const BAD_ESCAPE = "this text has an escape that JSON lacks. Write \\\\ for a backslash.";

/** Habits from other languages and from word processors, by how the stray token begins. */
const HABITS: readonly (readonly [RegExp, string])[] = [
  [/^#/, "this is no comment in JSON. Start it with //."],
  [/^(true|false|null|none)\b/i, "this is no JSON. Write true, false or null, in small letters."],
  [/^[\u2010-\u2015\u2212]/, 'this is a dash. Write a minus sign as "-".'],
  [/^([+.]\d|x[\da-f]+\b)/i, "this is no number in JSON. Write it in decimal, like 0.5 or 41049."],
  [/^(NaN|Infinity)\b/, "JSON has no such number. Give a finite one, or put it in quotes."],
  [/^```/, "this is the frame of a code block. Take out this line, and the last."],
  [/^=/, 'this is no JSON. Put ":" between a name and its value.'],
];

const OPTIONS = { allowTrailingComma: true };

/** Web pages and word processors indent with spaces that JSON does not know. Offsets stay. */
function withPlainSpaces(text: string): string {
  const scanner = createScanner(text);
  let plain = "";
  while (scanner.getPosition() < text.length) {
    scanner.scan();
    const token = text.slice(plain.length, scanner.getPosition());
    const isTextOrComment = token.startsWith('"') || token.startsWith("/");
    plain += isTextOrComment ? token : token.replace(/[^\S\n]|[\u200b-\u200f\u2060]/g, " ");
  }
  return plain;
}

/** The parser recurses, and past a mistake only it knows how deep, so it is asked as it goes. */
function checkNesting(text: string, maxNesting: number): void {
  let depth = 0;
  const leave = (): void => void depth--;
  const enter = (offset: number): void => {
    if (++depth <= maxNesting) return;
    throw new Mistake({ offset }, `this nests over ${maxNesting} deep. Flatten the tree.`);
  };
  const ends = { onObjectEnd: leave, onArrayEnd: leave };
  visit(text, { onObjectBegin: enter, onArrayBegin: enter, ...ends }, OPTIONS);
}

/** The members of an object, as pairs of key and value. */
export function membersOf(object: Node): [key: Node, value: Node][] {
  return (object.children ?? []).map(({ children }) => children as [Node, Node]);
}

function problemAt(text: string, { error, offset }: ParseError): string {
  const code = printParseErrorCode(error);
  const rest = text.slice(offset);
  const habit = code === "InvalidSymbol" && HABITS.find(([start]) => start.test(rest));
  if (habit) return habit[1];
  const isFraction = /^\d,\d/.test(text.slice(offset - 2)) && code !== "CommaExpected";
  return isFraction ? "this has a decimal comma. Write a point." : (PROBLEMS[code] ?? BAD_ESCAPE);
}

/** Throws a `Mistake`. Gives undefined for a text that holds nothing but comments. */
export function parseJson(text: string, maxNesting = MAX_NESTING): Node | undefined {
  const plain = withPlainSpaces(text);
  checkNesting(plain, maxNesting);
  const errors: ParseError[] = [];
  const top = parseTree(plain, errors, OPTIONS);
  if (errors.length === 0) return top;
  if (!top && errors.length === 1 && stripComments(plain, " ").trim() === "") return undefined;
  throw new Mistake(errors[0], problemAt(plain, errors[0]));
}
