import { createScanner, type Node, type ParseError, parseTree } from "jsonc-parser";
import { printParseErrorCode, stripComments, visit } from "jsonc-parser";
import { Mistake } from "./mistake.ts";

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
  EndOfFileExpected: 'the device has already ended here. Look for a "}" too many.',
  UnexpectedEndOfComment: 'this comment never ends. Close it with "*/".',
  UnexpectedEndOfString: "this text never ends. Close its quotes on the same line.",
  InvalidCharacter: "this text holds a tab or another control character. Write \\t for a tab.",
};
const BAD_ESCAPE = "this text has an escape that JSON lacks. Write \\\\ for a backslash.";

const OPTIONS = { allowTrailingComma: true };

/** Web pages and word processors indent with spaces that JSON does not know. Offsets stay. */
function withPlainSpaces(text: string): string {
  const scanner = createScanner(text);
  let plain = "";
  while (scanner.getPosition() < text.length) {
    scanner.scan();
    const token = text.slice(plain.length, scanner.getPosition());
    const isTextOrComment = token.startsWith('"') || token.startsWith("/");
    plain += isTextOrComment ? token : token.replace(/[^\S\n]/g, " ");
  }
  return plain;
}

/** The parser recurses, and past a mistake only it knows how deep, so it is asked as it goes. */
function checkNesting(text: string): void {
  let depth = 0;
  const leave = (): void => void depth--;
  const enter = (offset: number): void => {
    if (++depth <= MAX_NESTING) return;
    throw new Mistake({ offset }, `this nests over ${MAX_NESTING} deep. Flatten the tree.`);
  };
  const ends = { onObjectEnd: leave, onArrayEnd: leave };
  visit(text, { onObjectBegin: enter, onArrayBegin: enter, ...ends }, OPTIONS);
}

/** The members of an object, as pairs of key and value. */
export function membersOf(object: Node): [key: Node, value: Node][] {
  return (object.children ?? []).map(({ children }) => children as [Node, Node]);
}

/** Parses JSON that may have comments and trailing commas. */
export function parseSyntax(text: string): Node {
  const plain = withPlainSpaces(text);
  checkNesting(plain);
  const errors: ParseError[] = [];
  const top = parseTree(plain, errors, OPTIONS);
  if (!top && errors.length <= 1 && stripComments(plain, " ").trim() === "") {
    throw new Mistake({ offset: 0 }, 'there is no device here. Start one with "cinderwire new".');
  }
  if (top && errors.length === 0) return top;
  throw new Mistake(errors[0], PROBLEMS[printParseErrorCode(errors[0].error)] ?? BAD_ESCAPE);
}
