import { encodeUtf8 } from "../../../bytes/utf8.ts";
import { Value } from "../../../bytes/value.ts";

const MAX_NUMBER = 0x7fffffff;

/** One step of a path: an identifier, or the number of an element. */
export type Segment = string | number;

/**
 * Splits `studio/gain` or `1.3`. Among identifiers, `#3` is the element with that number, which is
 * how one without an identifier is reached.
 */
export function parsePath(text: string): Segment[] {
  const toNumber = (digits: string, otherwise: string): Segment => {
    const isNumber = digits !== "" && [...digits].every((digit) => digit >= "0" && digit <= "9");
    return isNumber && Number(digits) <= MAX_NUMBER ? Number(digits) : otherwise;
  };
  const dotted = text.split(".").map((part) => toNumber(part, part));
  if (dotted.every((segment) => typeof segment === "number")) return dotted;
  return text
    .split("/")
    .filter((name) => name !== "")
    .map((name) => (name.startsWith("#") ? toNumber(name.slice(1), name) : name));
}

/** A path in a provider's tree, ready to be compared with what arrives. It never changes. */
export class RemotePath {
  readonly segments: readonly (Readonly<Value> | number)[];

  constructor(readonly text: string) {
    this.segments = parsePath(text).map((segment) => {
      if (typeof segment === "number") return segment;
      const utf8 = encodeUtf8(segment);
      return new Value().setString(utf8, 0, utf8.length);
    });
  }
}
