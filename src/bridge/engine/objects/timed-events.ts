import { NONE } from "../../../bytes/bit-set.ts";
import { NEVER } from "../../../ports/clock.ts";
import { Data, Group } from "../../codec/descriptors.ts";
import { GROUP_HEADER, objectEnd } from "../../codec/layout.ts";
import type { Engine } from "../engine.ts";
import { MessageQueue, QUEUE_OVERHEAD, Tag } from "../message-queue.ts";
import { argument, Attribute, entry, type MibEntry, type MibPart, Part } from "../mib.ts";
import { Source } from "../parser.ts";
import { Level, type Task } from "../scheduler.ts";

/** Milliseconds in a tick. */
const TICK = 100;
const TICK_BYTES = 4;
/** The state of an event is its interval in ticks, or this if it runs once without the password. */
const LOCKED = -1;

export function timedEventEntries(): MibEntry[] {
  return [
    entry(Part.timedEvents, Group.timedEvent),
    entry(Part.timedEvents, Group.eventMessage, Attribute.preExecute),
    argument(Data.eventNumber, 1),
    argument(Data.delay, TICK_BYTES),
    argument(Data.interval, TICK_BYTES),
  ];
}

/** Messages that are parsed later, with the rights of the peer that left them. */
export class TimedEvents extends MessageQueue implements MibPart, Task {
  readonly level = Level.events;
  due = NEVER;

  constructor(
    private readonly engine: Engine,
    capacity: number,
  ) {
    super(capacity);
    engine.scheduler.add(this);
  }

  execute({ descriptor }: MibEntry): boolean {
    const { parser } = this.engine;
    if (descriptor === Group.timedEvent) return parser.isFromPeer && this.replace();
    parser.skipContents();
    return true;
  }

  run(now: number): void {
    const due = this.earliest();
    if (due <= now) {
      const at = this.find(Tag.due, due);
      const state = this.get(at, Tag.state);
      const source = state === LOCKED ? Source.stored : Source.unlockedEvent;
      const peer = this.get(at, Tag.peer);
      this.engine.parser.post(source, peer, this.bytes, this.startOf(at), this.endOf(at));
      const interval = state * TICK;
      if (interval > 0) this.set(at, Tag.due, now + interval - ((now - due) % interval));
      else this.remove(at);
    }
    this.due = this.earliest();
  }

  /** Sets an event, or cancels it if the group holds no message. */
  private replace(): boolean {
    const { parser, scheduler, now } = this.engine;
    const number = this.field(Data.eventNumber, 1);
    const delay = this.field(Data.delay, TICK_BYTES);
    const interval = this.field(Data.interval, TICK_BYTES);
    if (number === NONE || delay === NONE || interval === NONE) return false;
    const old = this.find(Tag.number, number);
    // An endless series of replies could be aimed at a forged address, so it takes the password.
    const guarded = interval > 0 || (old !== NONE && this.get(old, Tag.state) !== LOCKED);
    if (guarded && !parser.unlocked) return false;

    const message = parser.argument(Group.eventMessage);
    const start = message + GROUP_HEADER;
    const end = message === NONE ? start : objectEnd(parser.bytes, message) - 1;
    const freed = old === NONE ? 0 : this.endOf(old) - old;
    if (end > start && this.size - freed + QUEUE_OVERHEAD + end - start > this.bytes.length) {
      return false;
    }
    if (old !== NONE) this.remove(old);
    if (end === start) return true;
    const at = this.add(parser.sender, parser.bytes, start, end);
    this.set(at, Tag.number, number);
    this.set(at, Tag.due, now + delay * TICK);
    this.set(at, Tag.state, parser.unlocked ? interval : LOCKED);
    scheduler.request(this, now + delay * TICK);
    return true;
  }

  /** 0 if the object is left out, and `NONE` if it is there but unusable. */
  private field(descriptor: number, maxBytes: number): number {
    const { parser } = this.engine;
    return parser.argument(descriptor) === NONE ? 0 : parser.unsigned(descriptor, maxBytes);
  }
}
