// Lines of NAME=value. Values are passwords, in which any character can stand, so nothing is
// expanded, and a value that could be meant in two ways comes with a doubt.

interface Reading {
  readonly value: string;
  /** How it was read where another reading is likely, and how to settle that. */
  readonly doubt?: string;
}

export interface Assignment extends Reading {
  readonly name: string;
  /** Counts from 1. */
  readonly line: number;
}

/** With what the shells of Unix and Windows put in front. */
const NAME = /^\s*(?:export\s+|set\s+|\$env:)?([^\s#=][^=]*)=/i;
const QUOTES = ['"', "'", "`"];
/** What may follow a closing quote. */
const AFTER_QUOTE = /^[;,]?(\s*$|\s+#)/;

const ENCLOSE = "If that is wrong, put the whole value in single quotes.";

function unquoted(text: string): Reading {
  const comment = text.search(/\s#/);
  const value = (comment < 0 ? text : text.slice(0, comment)).trim();
  if (comment >= 0 && /^\s#[^\s#]/.test(text.slice(comment))) {
    return { value, doubt: `ends before " #", which starts a comment. ${ENCLOSE}` };
  }
  const isQuoted = /^["'`‘’‚“”„«]/.test(value);
  return isQuoted
    ? { value, doubt: `keeps its quotes, as no straight pair. ${ENCLOSE}` }
    : { value };
}

function unescaped(inner: string, quote: string): Reading {
  // A shell has no escape within single quotes, so it closes them around one.
  if (quote === "'") return { value: inner.replaceAll("'\\''", "'") };
  if (quote !== '"') return { value: inner };
  const value = inner.replaceAll('\\"', '"');
  if (!value.includes("\\n")) return { value };
  return { value: value.replaceAll("\\n", "\n"), doubt: `has a line break for \\n. ${ENCLOSE}` };
}

/** A value may hold its own kind of quote, so the closing one is that which ends the line. */
function quoted(text: string): Reading | undefined {
  const [quote] = text;
  const places = [...text.matchAll(new RegExp(quote, "g"))].slice(1).map(({ index }) => index);
  const before = (rest: RegExp): number | undefined =>
    places.find((at) => rest.test(text.slice(at + 1)));
  const end = before(AFTER_QUOTE) ?? before(/^(#|\s+\/\/)/);
  if (end !== undefined) return unescaped(text.slice(1, end), quote);
  const early = before(/^\s/);
  if (early === undefined) return undefined;
  return { value: text.slice(1, early), doubt: `ends at its closing quote. ${ENCLOSE}` };
}

/** The lines after the first of a value whose quote is still open there, as that of a key is. */
function continuation(text: string, following: readonly string[]): string[] {
  const [quote] = text;
  if (text.includes(quote, 1)) return [];
  const last = following.findIndex((line) => line.includes(quote));
  const rest = following[last]?.slice(following[last].indexOf(quote) + 1);
  return last >= 0 && AFTER_QUOTE.test(rest) ? following.slice(0, last + 1) : [];
}

/** Lines that assign nothing are passed over. */
export function parseAssignments(text: string): Assignment[] {
  const lines = text.split("\n");
  const assignments: Assignment[] = [];
  for (let index = 0; index < lines.length; index++) {
    const match = NAME.exec(lines[index]);
    if (!match) continue;
    const written = lines[index].slice(match[0].length);
    const start = written.trimStart();
    const isQuoted = QUOTES.includes(start[0]);
    const further = isQuoted ? continuation(start, lines.slice(index + 1)) : [];
    const reading = (isQuoted && quoted([start, ...further].join("\n"))) || unquoted(written);
    assignments.push({ name: match[1].trim(), line: index + 1, ...reading });
    index += further.length;
  }
  return assignments;
}
