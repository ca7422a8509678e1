import { freezeGenerators } from "../../bytes/generator.ts";
import { stringifyJson } from "./stringify.ts";

const PIECE_LENGTH = 480;
const INDENT = "  ";

export type Member = readonly [name: string, value: unknown];

/** An object whose members are made only as they are written. */
export class LazyObject {
  constructor(readonly members: Iterator<Member>) {}
}

/** Plain objects are opened only to be indented. */
function membersOf(value: unknown, indent: boolean): Iterator<Member> | undefined {
  if (value instanceof LazyObject) return value.members;
  const plain = typeof value === "object" && value?.constructor === Object;
  if (!indent || !plain) return undefined;
  return Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .values();
}

/** JSON text in short pieces. Its memory grows with the depth of `root`, and not with its size. */
export function* jsonPieces(root: unknown, indent: boolean): Generator<string> {
  const open: Iterator<Member>[] = [];
  const newLine = (): string => (indent ? `\n${INDENT.repeat(open.length)}` : "");
  let text = "";
  let empty = false;
  const add = (value: unknown): void => {
    const members = membersOf(value, indent);
    text += members ? "{" : stringifyJson(value);
    empty = members !== undefined;
    if (members) open.push(members);
  };

  try {
    add(root);
    while (open.length > 0) {
      const next = open[open.length - 1].next();
      if (next.done) {
        open.pop();
        text += empty ? "}" : `${newLine()}}`;
        empty = false;
      } else {
        const [name, value] = next.value;
        text += `${empty ? "" : ","}${newLine()}${JSON.stringify(name)}:${indent ? " " : ""}`;
        add(value);
      }
      if (text.length < PIECE_LENGTH) continue;
      yield text;
      text = "";
    }
    yield indent ? `${text}\n` : text;
  } finally {
    // A client that leaves early must not keep a directory open.
    for (const members of open) members.return?.();
  }
}

freezeGenerators(jsonPieces);
