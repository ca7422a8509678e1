import { Code, refuse } from "./refusal.ts";

const MAX_TARGET_LENGTH = 1024;
const MAX_PARTS = 32;

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return refuse(Code.badRequest, "The URL has a broken percent escape.");
  }
}

function split(text: string, separator: string): string[] {
  const parts = text.split(separator, MAX_PARTS + 1);
  if (parts.length > MAX_PARTS) refuse(Code.badRequest, `The URL has over ${MAX_PARTS} parts.`);
  return parts.filter((part) => part !== "");
}

export function sameName(left: string, right: string): boolean {
  return left.toLowerCase() === right.toLowerCase();
}

/** A request's path and keywords (§3.5). */
export class Target {
  readonly names: readonly string[];
  private readonly keywords: readonly (readonly [string, string])[];

  constructor(target: string) {
    if (target.length > MAX_TARGET_LENGTH) {
      refuse(Code.badRequest, `The URL is longer than ${MAX_TARGET_LENGTH} characters.`);
    }
    const mark = `${target}?`.indexOf("?");
    this.names = split(target.slice(0, mark), "/").map(decode);
    this.keywords = split(target.slice(mark + 1).replaceAll("+", " "), "&").map((pair) => {
      const equals = `${pair}=`.indexOf("=");
      return [decode(pair.slice(0, equals)), decode(pair.slice(equals + 1))];
    });
  }

  all(keyword: string): string[] {
    return this.keywords.filter(([name]) => sameName(name, keyword)).map(([, value]) => value);
  }

  /** Empty for a keyword that has no value. */
  get(keyword: string): string | undefined {
    return this.all(keyword)[0];
  }

  has(keyword: string): boolean {
    return !sameName(this.get(keyword) ?? "false", "false");
  }
}
