import { printable } from "./terminal.ts";

export const Exit = Object.freeze({ done: 0, failed: 1, usage: 2 });

/** A mistake on the command line. Any other error that a command throws counts as a failure. */
export class UsageError extends Error {}

/** Prints an error as one line, and returns the exit status that goes with it. */
export function reportError(error: unknown): number {
  const message = error instanceof Error ? error.message : String(error);
  process.stderr.write(`cinderwire: ${printable(message.trim().replace(/\s*\n\s*/g, " "))}\n`);
  return error instanceof UsageError ? Exit.usage : Exit.failed;
}
