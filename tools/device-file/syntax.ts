import { type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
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

const STRINGS_AND_COMMENTS = /"(?:[^"\\\n]|\\.)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;

/** The text with its strings and comments blanked out, so that offsets stay. */
function bare(text: string): string {
  return text.replace(STRINGS_AND_COMMENTS, (match) => "_".repeat(match.length));
}

function checkNesting(code: string): void {
  let depth = 0;
  for (const { 0: bracket, index: offset } of code.matchAll(/[[\]{}]/g)) {
    depth = Math.max(0, depth + ("[{".includes(bracket) ? 1 : -1));
    if (depth <= MAX_NESTING) continue;
    throw new Mistake({ offset }, `this nests over ${MAX_NESTING} deep. Flatten the tree.`);
  }
}

/** The members of an object, as pairs of key and value. */
export function membersOf(object: Node): [key: Node, value: Node][] {
  return (object.children ?? []).map(({ children }) => children as [Node, Node]);
}

/** Parses JSON that may have comments and trailing commas. */
export function parseSyntax(text: string): Node {
  const code = bare(text);
  checkNesting(code);
  // Web pages and word processors indent with spaces that JSON does not know.
  const plain = text.replace(/[^\S\n]/g, (space, offset: number) =>
    code[offset] === space ? " " : space,
  );
  const errors: ParseError[] = [];
  const top = parseTree(plain, errors, { allowTrailingComma: true });
  if (!top && code.replace(/[_\s]/g, "") === "" && errors.length <= 1) {
    throw new Mistake({ offset: 0 }, 'there is no device here. Start one with "cinderwire new".');
  }
  if (top && errors.length === 0) return top;
  throw new Mistake(errors[0], PROBLEMS[printParseErrorCode(errors[0].error)] ?? BAD_ESCAPE);
}
