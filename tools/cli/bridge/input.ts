import type { Dictionary } from "../../../src/bridge/codec/notation/dictionary.ts";
import { parseMessage } from "../../../src/bridge/codec/notation/parse.ts";
import { readStandardInput } from "../../text-file.ts";
import { UsageError } from "../errors.ts";

/** The words of an argument, or standard input if there are none or just `-`. */
export async function textOf(words: readonly string[], what: string): Promise<string> {
  if (words.length > 0 && words.join() !== "-") return words.join(" ");
  if (words.length === 0 && process.stdin.isTTY) {
    throw new UsageError(`Give ${what} as an argument, or on standard input.`);
  }
  return readStandardInput();
}

export function parseInput(message: string, dictionary: Dictionary): Uint8Array {
  try {
    return parseMessage(message, dictionary);
  } catch (cause) {
    throw new UsageError((cause as Error).message, { cause });
  }
}
