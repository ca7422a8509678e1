import { Kind } from "../../device/model/shape.ts";
import { Subscriber } from "../../device/state/subscriber.ts";
import type { Span } from "../codec/entry.ts";
import { MessageType, StatusType } from "../codec/format.ts";
import type { Composer } from "./composer.ts";
import type { Counters } from "./counters.ts";
import type { Connection, Outbox } from "./outbox.ts";
import type { Plan } from "./plan/plan.ts";
import type { Series } from "./plan/series.ts";
import { ClientStream, type StreamRequest } from "./stream.ts";

/** Events that go before any data (§9.3), as bits. The plan's statuses follow from `status` on. */
export const Owed = Object.freeze({ notSent: 0, state: 1, status: 2 });

/** How often one turn reads what a client has no business sending. */
const MAX_DISCARDS = 64;

function ignore(): void {}

/**
 * A stream from the device. Events and changes wait as bits until there is room, and so arrive with
 * their latest value. A block that finds no room is dropped, and MessageNotSent marks the gap.
 */
export class OutboundStream extends ClientStream {
  private readonly dirty: Subscriber;
  private owed = 0;
  /** The Sync that waits for the changes before it, or 0. */
  private syncId = 0;

  constructor(
    id: number,
    request: StreamRequest,
    plan: Plan,
    private readonly outbox: Outbox,
    private readonly composer: Composer,
    private readonly counters: Counters,
  ) {
    super(id, request, plan);
    this.dirty = new Subscriber(plan.model.size.ids, ignore);
  }

  get toDevice(): boolean {
    return false;
  }

  override open(connection: Connection): void {
    super.open(connection);
    this.greet(this.types);
  }

  override setTypes(types: number): void {
    this.greet(types & ~this.types);
    super.setTypes(types);
    if (!this.takes(MessageType.node)) this.dirty.clear();
  }

  /** Whether it is open, and its client has asked for this type. */
  sends(type: number): boolean {
    return this.connection !== undefined && this.takes(type);
  }

  owe(event: number): void {
    const type = event === Owed.state ? MessageType.state : MessageType.status;
    if (this.sends(type)) this.owed |= 1 << event;
  }

  mark(element: number): void {
    if (this.sends(MessageType.node)) this.dirty.mark(element);
  }

  block(series: Series, values: Span, quality: number, time: number): void {
    if (!this.connection || !this.carries(series)) return;
    const type = this.typeFor(series, values);
    const news = this.takes(MessageType.dataQuality) && this.selection[series.index] !== quality;
    if (!news && !this.takes(type)) return;

    const { composer, outbox } = this;
    let kept = this.settle();
    if (kept && news) {
      kept = composer.quality(outbox, series, quality, time);
      if (kept) this.selection[series.index] = quality;
    }
    if (kept && this.takes(type)) {
      kept =
        type === MessageType.auxSequenceData
          ? composer.timedValue(outbox, series, values, time)
          : composer.block(outbox, series, values, time);
    }
    this.conclude(kept);
  }

  trigger(series: Series, kind: number, time: number): void {
    if (!this.sends(MessageType.trigger) || !this.carries(series)) return;
    this.conclude(this.settle() && this.composer.trigger(this.outbox, series, kind, time));
  }

  completed(command: Uint8Array, succeeded: boolean): void {
    if (!this.sends(MessageType.status)) return;
    const type = StatusType.commandCompleted;
    const outcome = succeeded ? 0 : 1;
    this.conclude(this.settle() && this.composer.status(this.outbox, type, outcome, command));
  }

  note(type: MessageType, text: Uint8Array, flags: number): void {
    if (!this.sends(type)) return;
    this.conclude(this.settle() && this.composer.note(this.outbox, type, text, flags));
  }

  sync(id: number): void {
    if (!this.sends(MessageType.sync)) return;
    if (this.syncId !== 0) this.conclude(false);
    this.syncId = id;
    this.pump();
  }

  pump(): void {
    const { connection, composer, outbox, dirty } = this;
    if (!connection) return;
    const { bytes } = composer.text;
    for (let turn = 0; turn < MAX_DISCARDS; turn++) {
      if (connection.read(bytes, 0, bytes.length) === 0) break;
    }
    // Changes use an empty buffer only, so that a burst of them cannot crowd out the data.
    while (this.settle() && dirty.size > 0 && outbox.empty) composer.changes(outbox, dirty);
    if (this.syncId !== 0 && dirty.size === 0 && this.owed === 0) {
      if (composer.sync(outbox, this.syncId)) this.syncId = 0;
      this.flush();
    }
  }

  /** §9.5.5, §9.5.6: a client hears the state and each status when it first asks for them. */
  private greet(types: number): void {
    if (types & (1 << MessageType.state)) this.owed |= 1 << Owed.state;
    if (types & (1 << MessageType.status)) {
      this.owed |= (2 ** this.plan.statuses.length - 1) << Owed.status;
    }
  }

  private typeFor({ shape }: Series, { start, end }: Span): number {
    const irregular = shape.kind === Kind.sequence && shape.period === 0 && !shape.framed;
    const timed = irregular && end - start <= shape.valueBytes;
    const aux = MessageType.auxSequenceData;
    return timed && this.takes(aux) ? aux : MessageType.sequenceData;
  }

  /** Sends the events that are owed, and returns whether data may follow. */
  private settle(): boolean {
    this.flush();
    while (this.owed !== 0) {
      const event = 31 - Math.clz32(this.owed & -this.owed);
      // A gap ends only once the client has caught up. Otherwise notices would fill its buffer.
      if (event === Owed.notSent && !this.outbox.empty) return false;
      if (!this.compose(event)) return false;
      this.owed &= ~(1 << event);
      this.flush();
    }
    return true;
  }

  private compose(event: number): boolean {
    const { composer, outbox } = this;
    if (event === Owed.notSent) return composer.status(outbox, StatusType.messageNotSent, 0);
    if (event === Owed.state) return composer.state(outbox);
    return composer.boundStatus(outbox, event - Owed.status);
  }

  private conclude(kept: boolean): void {
    if (kept) return this.flush();
    this.counters.messagesNotSent++;
    this.owed |= 1 << Owed.notSent;
  }

  private flush(): void {
    const sent = this.connection ? this.outbox.flush(this.connection) : 0;
    if (sent > 0) this.usedAt = this.composer.time.now();
    this.counters.messagesSent += sent;
  }
}
