import { NONE } from "../../../bytes/bit-set.ts";
import { ROM_SIZE } from "../../../onewire/codec/rom.ts";
import type { BusObserver, Roster } from "../../../onewire/engine/roster.ts";
import { NEVER } from "../../../ports/clock.ts";
import { Data, Group } from "../../codec/descriptors.ts";
import { acknowledges, closeEnvelope, openEnvelope, writeNumber } from "../../codec/envelope.ts";
import { GROUP_HEADER } from "../../codec/layout.ts";
import { MessageWriter } from "../../codec/writer.ts";
import type { Engine } from "../engine.ts";
import { MessageQueue } from "../message-queue.ts";
import { NOBODY } from "../peer.ts";
import { Level, type Task } from "../scheduler.ts";

/** With its envelope, a report fits in a serial record. */
export const MAX_REPORT_BYTES = 224;
/** The parse-able group, and Validate with an epoch. */
const ENVELOPE_BYTES = 16;
/** Retries slow down to this, which is within the time for which a peer holds our record. */
const SLOWEST_RETRY = 2000;

export interface ReportSettings {
  readonly queueBytes: number;
  readonly arrivals: boolean;
}

/**
 * What the bridge says unasked. The collector gets each report reliably and in order, however long
 * it is away. Watchers get one copy at once.
 */
export class Reports implements Task, BusObserver {
  readonly level = Level.events;
  due = NEVER;
  private readonly queue: MessageQueue;
  private readonly writer = new MessageWriter(new Uint8Array(MAX_REPORT_BYTES + ENVELOPE_BYTES));
  /** The number of the first report, once it has been sent. */
  private number = NONE;
  private pause = 0;

  constructor(
    private readonly engine: Engine,
    private readonly settings: ReportSettings,
    private readonly roster: Roster | undefined,
  ) {
    this.queue = new MessageQueue(settings.queueBytes);
    engine.scheduler.add(this);
    roster?.observers.push(this);
  }

  /** Whether a report of this size would be queued for a collector. */
  accepts(length: number): boolean {
    return this.engine.settings.collector !== NOBODY && this.queue.hasRoom(length);
  }

  /** Starts a report. Add its objects to the writer, then call `publish`. */
  compose(): MessageWriter {
    openEnvelope(this.writer.reset(), false);
    return this.writer;
  }

  /** Returns whether the report was queued for a collector. */
  publish(collected: boolean): boolean {
    const { engine, writer } = this;
    const end = writer.length;
    closeEnvelope(writer);
    for (let index = 0; index < engine.peers.capacity; index++) {
      engine.transmit(engine.peers.watcher(index, engine.now), writer.bytes, 0, writer.length);
    }
    if (!collected || engine.settings.collector === NOBODY) return false;
    const at = this.queue.add(NOBODY, writer.bytes, GROUP_HEADER, end);
    if (at === NONE) engine.counters.droppedReports++;
    else if (at === 0) engine.schedule(this);
    return at !== NONE;
  }

  acknowledge(peer: number, number: number): void {
    if (this.number === NONE || peer !== this.engine.settings.collector) return;
    if (!acknowledges(number, this.number)) return;
    this.queue.remove(0);
    this.number = NONE;
    this.engine.schedule(this);
  }

  onArrival(entry: number): void {
    this.announce(Group.arrival, entry);
  }

  onDeparture(entry: number): void {
    this.announce(Group.departure, entry);
  }

  run(now: number): void {
    const { engine, queue } = this;
    const { collector, retryInterval } = engine.settings;
    if (queue.size === 0) return;
    if (this.number === NONE) {
      this.number = engine.peers.nextNumber(collector, true, now);
      this.pause = retryInterval;
    } else {
      engine.counters.retries++;
      this.pause = Math.max(retryInterval, Math.min(2 * this.pause, SLOWEST_RETRY));
    }
    this.due = now + this.pause;
    if (this.number === NONE) return;
    const writer = this.compose();
    writeNumber(writer, Group.validate, this.number);
    closeEnvelope(writer.objects(queue.bytes, queue.startOf(0), queue.endOf(0)));
    engine.transmit(collector, writer.bytes, 0, writer.length);
  }

  private announce(group: number, entry: number): void {
    const roster = this.roster as Roster;
    const at = roster.romAt(entry);
    this.compose()
      .group(group)
      .data(Data.serialNumber, roster.bytes, at, at + ROM_SIZE)
      .integer(Data.channel, roster.channel(entry), 1)
      .close();
    this.publish(this.settings.arrivals);
  }
}
