import { NONE } from "../../bytes/bit-set.ts";
import { MAX_DATAGRAM_BYTES } from "../../ports/datagram.ts";
import { checkEnvelope } from "../codec/envelope.ts";
import { QUEUE_OVERHEAD } from "./message-queue.ts";
import type { Mib } from "./mib.ts";
import { Outbound } from "./outbound.ts";
import { Parser, Source } from "./parser.ts";
import type { Link } from "./peer.ts";
import { Peers } from "./peers.ts";
import { Replies } from "./replies.ts";
import { Retries } from "./retries.ts";
import { Station } from "./station.ts";

export interface EngineOptions {
  readonly mib: Mib;
  /** The administrative page at start-up. */
  readonly page: Uint8Array;
  readonly replyBytes: number;
}

/** Any one datagram fits. */
const INBOX_BYTES = MAX_DATAGRAM_BYTES + QUEUE_OVERHEAD;

/** A node that parses messages against a MIB, and answers them. It starts no timer. */
export class Engine extends Station {
  readonly peers: Peers;
  readonly parser: Parser;
  readonly outbound: Outbound;
  readonly replies: Replies;
  readonly retries: Retries;

  /** `storedBytes` is room in the inbox for an iButton's message, beside any datagram. */
  constructor(
    options: EngineOptions,
    peers: number,
    link: Link,
    clock: { now(): number },
    storedBytes = 0,
  ) {
    super(options.mib, options.page, link, clock);
    const queued = options.replyBytes + QUEUE_OVERHEAD;
    this.peers = new Peers(peers);
    this.replies = new Replies(this, 2 * queued);
    this.retries = new Retries(this, queued);
    this.outbound = new Outbound(this, this.replies, this.retries, options.replyBytes);
    const stored = storedBytes === 0 ? 0 : storedBytes + QUEUE_OVERHEAD;
    this.parser = new Parser(this, this.outbound, INBOX_BYTES + stored);
    // Of two tasks that are due together, the one that was added first runs first.
    this.scheduler.add(this.parser);
    this.scheduler.add(this.retries);
  }

  /** Takes a message from a peer. It is parsed in a later `poll`. */
  receive(peer: number, bytes: Uint8Array, start: number, limit: number): void {
    this.counters.messagesReceived++;
    const end = checkEnvelope(bytes, start, limit);
    if (end === NONE) this.counters.malformedMessages++;
    else this.parser.post(Source.peer, peer, bytes, start, end);
  }

  /** Does a bounded piece of work, and returns when there is more. */
  poll(now: number): number {
    return this.scheduler.poll(now);
  }
}
