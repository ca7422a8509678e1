/**
 * JSON as WebXi needs it. An integer that a number cannot hold is a bigint. An object is a Map,
 * because XS keeps every property name that it meets, in a table that a peer could fill.
 */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject;
export type JsonObject = Map<string, Json>;

export interface JsonLimits {
  readonly depth: number;
  readonly values: number;
}

/** An integer of 64 bits has at most this many characters. Longer ones are read as reals. */
const MAX_INTEGER_LENGTH = 20;
const LITERAL = "true|false|null|-?(?:0|[1-9]\\d*)(?:\\.\\d+)?(?:[eE][-+]?\\d+)?";

/** Throws a SyntaxError that says what is wrong and where, and quotes none of the text. */
export function parseJson(text: string, limits: JsonLimits): Json {
  return new Parser(text, limits).parse();
}

class Parser {
  private at = 0;
  private readonly literal = new RegExp(LITERAL, "y");

  constructor(
    private readonly text: string,
    private readonly limits: JsonLimits,
  ) {
    this.accept("\ufeff");
  }

  parse(): Json {
    const top: Json[] = [];
    const open: (Json[] | JsonObject)[] = [];
    let count = 0;
    do {
      if (++count > this.limits.values) this.fail(`More than ${this.limits.values} values`);
      const value = this.readInto(open.at(-1) ?? top);
      if (typeof value === "object" && value !== null) {
        if (open.length === this.limits.depth) this.fail(`More than ${open.length} levels`);
        if (!this.accept(closerOf(value))) {
          open.push(value);
          continue;
        }
      }
      while (open.length > 0 && !this.accept(",")) this.expect(closerOf(open.pop()));
    } while (open.length > 0);
    if (this.peek() !== "") this.fail("More text after the value");
    return top[0];
  }

  /** Reads a whole scalar, or just the opening of an array or object. */
  private readInto(parent: Json[] | JsonObject): Json {
    if (Array.isArray(parent)) return parent[parent.push(this.readValue()) - 1];
    const name = this.readString();
    this.expect(":");
    const value = this.readValue();
    parent.set(name, value);
    return value;
  }

  private readValue(): Json {
    if (this.accept("[")) return [];
    if (this.accept("{")) return new Map();
    if (this.peek() === '"') return this.readString();

    this.literal.lastIndex = this.at;
    const token = this.literal.exec(this.text)?.[0] ?? this.fail("Expected a value");
    this.at += token.length;
    const value = JSON.parse(token) as Json;
    const isInteger = typeof value === "number" && !/[.eE]/.test(token);
    const needsBigInt = isInteger && !Number.isSafeInteger(value);
    return needsBigInt && token.length <= MAX_INTEGER_LENGTH ? BigInt(token) : value;
  }

  private readString(): string {
    const { text } = this;
    this.expect('"');
    const start = this.at - 1;
    while (this.at < text.length && text[this.at] !== '"') {
      this.at += text[this.at] === "\\" ? 2 : 1;
    }
    try {
      return JSON.parse(text.slice(start, ++this.at)) as string;
    } catch {
      this.at = start;
      return this.fail("A broken string");
    }
  }

  private peek(): string {
    for (; this.at < this.text.length; this.at++) {
      if (!" \t\r\n".includes(this.text[this.at])) return this.text[this.at];
    }
    return "";
  }

  private accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private expect(character: string): void {
    if (!this.accept(character)) this.fail(`Expected ${character}`);
  }

  private fail(problem: string): never {
    throw new SyntaxError(`${problem} at character ${this.at + 1} of the JSON`);
  }
}

function closerOf(container: Json[] | JsonObject | undefined): string {
  return Array.isArray(container) ? "]" : "}";
}
