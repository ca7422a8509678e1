import { NONE } from "../../bytes/bit-set.ts";
import { MAX_DATAGRAM_BYTES } from "../../ports/datagram.ts";
import { Group } from "../codec/descriptors.ts";
import { checkEnvelope } from "../codec/envelope.ts";
import { Counters } from "./counters.ts";
import { QUEUE_OVERHEAD } from "./message-queue.ts";
import type { Mib, MibPart } from "./mib.ts";
import { Outbound } from "./outbound.ts";
import { Parser, Source } from "./parser.ts";
import { type Link, NOBODY } from "./peer.ts";
import { Peers } from "./peers.ts";
import { Replies } from "./replies.ts";
import { Retries } from "./retries.ts";
import { Scheduler, type Task } from "./scheduler.ts";
import { Settings } from "./settings.ts";

export interface EngineOptions {
  readonly mib: Mib;
  /** The administrative page at start-up. */
  readonly page: Uint8Array;
  readonly replyBytes: number;
}

/** Any one datagram fits. */
const INBOX_BYTES = MAX_DATAGRAM_BYTES + QUEUE_OVERHEAD;

/** A node that parses messages against a MIB, and answers them. It starts no timer. */
export class Engine {
  readonly counters = new Counters();
  /** By `Part`. Whoever makes the engine adds them. */
  readonly parts: (MibPart | undefined)[] = [];
  readonly mib: Mib;
  readonly settings: Settings;
  readonly scheduler: Scheduler;
  readonly peers: Peers;
  readonly parser: Parser;
  readonly outbound: Outbound;
  readonly replies: Replies;
  readonly retries: Retries;

  /** `wake` asks for a call of `scheduler.run`. */
  constructor(
    options: EngineOptions,
    peers: number,
    private readonly link: Link,
    private readonly clock: { now(): number },
    wake: () => void,
  ) {
    const queued = options.replyBytes + QUEUE_OVERHEAD;
    this.mib = options.mib;
    this.settings = new Settings(options.page);
    this.scheduler = new Scheduler(wake);
    this.peers = new Peers(peers);
    this.parser = new Parser(this, INBOX_BYTES);
    this.outbound = new Outbound(this, options.replyBytes);
    this.replies = new Replies(this, 2 * queued);
    this.retries = new Retries(this, queued);
  }

  get now(): number {
    return this.clock.now();
  }

  /** Takes a message from a peer. It is parsed when the scheduler next runs. */
  receive(peer: number, bytes: Uint8Array, start: number, limit: number): void {
    this.counters.messagesReceived++;
    const end = checkEnvelope(bytes, start, limit);
    if (end === NONE) this.counters.malformedMessages++;
    else this.parser.post(Source.peer, peer, bytes, start, end);
  }

  transmit(peer: number, bytes: Uint8Array, start: number, end: number): void {
    if (peer === NOBODY) return;
    if (this.link.send(peer, bytes, start, end)) this.counters.messagesSent++;
    else this.counters.undeliveredMessages++;
  }

  /** Has a task run as soon as its level allows. */
  schedule(task: Task): void {
    this.scheduler.request(task, this.now);
  }

  /** Notes that a part refused an object. A sender that awaits an acknowledgment is told. */
  refuse(descriptor: number): void {
    this.counters.refusedObjects++;
    if (this.outbound.answering !== NONE) this.outbound.notice(Group.refused, descriptor);
  }
}
