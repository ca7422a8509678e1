import { Status } from "../../../device/state/values.ts";

/** The status codes of chapter 10, and HTTP's own for requests that are too large or too many. */
export const Code = Object.freeze({
  ok: 200,
  created: 201,
  accepted: 202,
  badRequest: 400,
  unauthorized: 401,
  forbidden: 403,
  notFound: 404,
  methodNotAllowed: 405,
  conflict: 409,
  contentTooLarge: 413,
  tooManyRequests: 429,
  internalError: 500,
  unavailable: 503,
});

/** Ends a request with an error status. Its message goes to the client. */
export class Refusal extends Error {
  /** For a PUT, the node that failed and whether others had changed by then (§4.8.2). */
  uri: string | undefined = undefined;
  partial = false;
  /** For a 405, the methods that the node does take. */
  allow = "GET";

  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

export function refuse(code: number, message: string): never {
  throw new Refusal(code, message);
}

/** Turns the tree's verdict on a write into the code that §4.8.2 gives it. */
export function requireAccepted(status: Status): void {
  switch (status) {
    case Status.ok:
    case Status.pending:
      return;
    case Status.wrongType:
      return refuse(Code.badRequest, "The value has the wrong type. See the node's metadata.");
    case Status.outOfRange:
      return refuse(Code.badRequest, "The value is out of range. See the node's metadata.");
    case Status.tooLong:
      return refuse(Code.badRequest, "The value is too long. See the node's metadata.");
    case Status.notFound:
      return refuse(Code.badRequest, "The request names something that does not exist.");
    case Status.readOnly:
      return refuse(Code.methodNotAllowed, "The node is read-only.");
    case Status.offline:
      return refuse(Code.forbidden, "The node is offline.");
    case Status.locked:
      return refuse(Code.forbidden, "The target is locked.");
    case Status.vetoed:
      return refuse(Code.conflict, "The device does not allow this value now.");
    case Status.tooManyConnections:
      return refuse(Code.conflict, "The matrix does not allow so many connections.");
    case Status.busy:
      return refuse(Code.unavailable, "The matrix is busy. Try again.");
  }
}
