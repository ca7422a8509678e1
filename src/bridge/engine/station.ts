import type { Mib, MibPart } from "./mib.ts";
import { type Link, NOBODY } from "./peer.ts";
import { Scheduler, type Task } from "./scheduler.ts";
import { Settings } from "./settings.ts";

/** The statistics page. Each name is also that of a data object. */
export class Counters {
  [name: string]: number;
  messagesReceived = 0;
  messagesSent = 0;
  /** Truncated, unbalanced, or not marked as parse-able. */
  malformedMessages = 0;
  crcErrors = 0;
  /** There was no room for the message, or for its sender among the peers. */
  droppedMessages = 0;
  duplicateMessages = 0;
  unknownObjects = 0;
  refusedObjects = 0;
  wrongPasswords = 0;
  replyOverflows = 0;
  retries = 0;
  /** The host did not take it, or it was reliable and no acknowledgment came. */
  undeliveredMessages = 0;
  droppedReports = 0;
  /** Bytes on the serial line that belong to no record. */
  serialNoise = 0;
}

/** What all stages of the engine share: the MIB, the settings, the time and the way out. */
export class Station {
  readonly counters = new Counters();
  /** By `Part`. Whoever makes the engine adds them. */
  readonly parts: (MibPart | undefined)[] = [];
  readonly settings: Settings;
  readonly scheduler: Scheduler;

  constructor(
    readonly mib: Mib,
    page: Uint8Array,
    private readonly link: Link,
    private readonly clock: { now(): number },
  ) {
    this.settings = new Settings(page);
    this.scheduler = new Scheduler(link);
  }

  get now(): number {
    return this.clock.now();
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
}
