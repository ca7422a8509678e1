import { InvalidArgumentError } from "commander";
import { isWholeIn } from "../../src/bytes/whole.ts";
import type { SerialLine } from "../../src/ports/stream.ts";
import { UsageError } from "./errors.ts";

const MAX_PORT = 0xffff;
/** A week, well inside what a timer can count. */
const MAX_SECONDS = 604_800;

/** A parser for an option that is a whole number. */
export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^-?\d+$/.test(text) && isWholeIn(Number(text), min, max)) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

/** A parser for a duration. */
export function seconds(text: string): number {
  if (Number(text) > 0 && Number(text) <= MAX_SECONDS) return Number(text);
  throw new InvalidArgumentError(`Give a number of seconds above 0, up to ${MAX_SECONDS}.`);
}

/** With 0 the system picks a port. */
export const portNumber = wholeNumber(0, MAX_PORT);

/** Reads `PATH[:BAUD]`. */
export function serialLine(text: string): SerialLine {
  const [, path, baud] = /^(.+):([1-9]\d*)$/.exec(text) ?? [];
  return path === undefined ? { path: text } : { path, baud: Number(baud) };
}

export type Target = { readonly host: string; readonly port: number } | SerialLine;

/** Reads `HOST[:PORT]`, with an IPv6 address in brackets if it has a port, or `PATH[:BAUD]`. */
export function parseTarget(text: string, defaultPort: number): Target {
  if (/[/\\]|^COM\d+(:|$)/i.test(text)) return serialLine(text);
  const match = /^\[(.+)\](?::(.*))?$/.exec(text) ?? /^([^:]*):([^:]*)$/.exec(text);
  const host = match?.[1] ?? text;
  const port = Number(match?.[2] ?? defaultPort);
  if (host !== "" && isWholeIn(port, 1, MAX_PORT)) return { host, port };
  throw new UsageError(`"${text}" is no target. Give HOST[:PORT], or a serial PATH[:BAUD].`);
}
