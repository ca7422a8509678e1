import type { HttpRequest } from "../../../ports/http.ts";

/** Five wrong passwords may come at once, and after that one a second. */
const PENALTY_MS = 1000;
const CREDIT_MS = 4 * PENALTY_MS;
const MAX_KNOWN_ADDRESSES = 16;

interface Allowance {
  penaltyEnd: number;
}

/**
 * Decides whose password is looked at. Strangers share one allowance of wrong guesses. An address
 * that has given the password has its own, so that a stranger's guessing cannot lock it out.
 */
export class Guesses {
  private readonly strangers: Allowance = { penaltyEnd: 0 };
  /** The latest to give the password comes last. */
  private known: Map<HttpRequest["address"], Allowance> | undefined = undefined;
  /** Where a guesser shares a client's address, only the connection tells them apart. */
  private proven: WeakSet<object> | undefined = undefined;
  private lastGuesser: HttpRequest["address"] = undefined;
  /** A client that repeats it has an old password, and is told so even when nothing is judged. */
  lastGuess: string | undefined = undefined;

  allows({ address, connection }: HttpRequest, now: number): boolean {
    if (connection && this.proven?.has(connection)) return true;
    const own = this.known?.get(address);
    // One guess is held back from whoever guessed last, so that a newcomer can still get in.
    const reserve = own || address === this.lastGuesser ? 0 : PENALTY_MS;
    return (own ?? this.strangers).penaltyEnd - now <= CREDIT_MS + reserve;
  }

  wasRight({ address, connection }: HttpRequest): void {
    this.known ??= new Map();
    const { known } = this;
    const allowance = known.get(address) ?? { penaltyEnd: 0 };
    known.delete(address);
    known.set(address, allowance);
    if (known.size > MAX_KNOWN_ADDRESSES) known.delete(known.keys().next().value);
    if (connection) (this.proven ??= new WeakSet()).add(connection);
  }

  wasWrong({ address, connection }: HttpRequest, guess: string, now: number): void {
    const own = this.known?.get(address);
    const allowance = own ?? this.strangers;
    allowance.penaltyEnd = Math.max(allowance.penaltyEnd, now) + PENALTY_MS;
    if (!own) this.lastGuesser = address;
    this.lastGuess = guess;
    if (connection) this.proven?.delete(connection);
  }
}
