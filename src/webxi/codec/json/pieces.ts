import { stringifyJson } from "./plain.ts";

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
export class JsonPieces implements IterableIterator<string> {
  private readonly open: Iterator<Member>[] = [];
  /** Whether the innermost object has no member yet. */
  private empty = false;
  /** What goes before the next piece. Undefined after the last. */
  private opening: string | undefined;

  constructor(
    root: unknown,
    private readonly indent: boolean,
  ) {
    this.opening = this.begin(root);
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<string> {
    let text = this.opening;
    if (text === undefined) return { done: true, value: undefined };
    while (this.open.length > 0 && text.length < PIECE_LENGTH) text += this.step();
    const last = this.open.length === 0;
    this.opening = last ? undefined : "";
    return { value: last && this.indent ? `${text}\n` : text };
  }

  /** A client that leaves early must not keep a directory open. */
  return(): IteratorResult<string> {
    for (const members of this.open.splice(0)) members.return?.();
    this.opening = undefined;
    return this.next();
  }

  /** The next member of the innermost object, or that object's end. */
  private step(): string {
    const { open, empty } = this;
    const next = open[open.length - 1].next();
    if (next.done) {
      open.pop();
      this.empty = false;
      return empty ? "}" : `${this.newLine()}}`;
    }
    const [name, value] = next.value;
    const head = `${empty ? "" : ","}${this.newLine()}${JSON.stringify(name)}:`;
    return `${head}${this.indent ? " " : ""}${this.begin(value)}`;
  }

  private begin(value: unknown): string {
    const members = membersOf(value, this.indent);
    this.empty = members !== undefined;
    if (!members) return stringifyJson(value);
    this.open.push(members);
    return "{";
  }

  private newLine(): string {
    return this.indent ? `\n${INDENT.repeat(this.open.length)}` : "";
  }
}
