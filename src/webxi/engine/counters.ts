/** Those that the `diagnostics` node shows. */
export const ERROR_COUNTERS: readonly (keyof Counters)[] = Object.freeze([
  "refusedRequests",
  "wrongPasswords",
  "internalErrors",
  "messagesNotSent",
  "badMessages",
]);

export function createCounters(): Counters {
  return {
    requests: 0,
    refusedRequests: 0,
    wrongPasswords: 0,
    internalErrors: 0,
    messagesSent: 0,
    messagesNotSent: 0,
    blocksReceived: 0,
    badMessages: 0,
  };
}

export type Counters = Record<
  | "requests"
  | "refusedRequests"
  | "wrongPasswords"
  | "internalErrors"
  | "messagesSent"
  | "messagesNotSent"
  | "blocksReceived"
  | "badMessages",
  number
>;
