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
