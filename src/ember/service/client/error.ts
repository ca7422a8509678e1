/** The first few of a list of names, for a message of one line. */
export function someOf(names: readonly string[], shown = 10): string {
  const more = names.length > shown ? ` and ${names.length - shown} more` : "";
  return names.slice(0, shown).join(", ") + more;
}

/** What to try when an answer is missing and `faults` messages could not be decoded. */
export function remedyForSilence(faults: number): string {
  if (faults === 0) return "Try again, or with a longer timeout.";
  const count = faults === 1 ? "1 message was" : `${faults} messages were`;
  return `${count} undecodable. See them with --trace.`;
}

/** Why a request of an `EmberClient` failed. */
export type EmberErrorCode =
  "unreachable" | "disconnected" | "timedOut" | "notFound" | "wrongKind" | "badValue" | "refused";

/** A failure of an `EmberClient`. Its message is one line, with the cause and the remedy. */
export class EmberError extends Error {
  override readonly name = "EmberError";

  constructor(
    readonly code: EmberErrorCode,
    message: string,
  ) {
    super(message);
  }
}
