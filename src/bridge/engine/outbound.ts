import { NONE } from "../../bytes/bit-set.ts";
import { Data, Group } from "../codec/descriptors.ts";
import { closeEnvelope, openEnvelope, writeNumber } from "../codec/envelope.ts";
import { GROUP_HEADER } from "../codec/layout.ts";
import { MAX_SERIAL_MESSAGE_BYTES } from "../codec/serial-record.ts";
import { MessageWriter } from "../codec/writer.ts";
import { NOBODY, SERIAL_PEER } from "./peer.ts";
import type { Replies } from "./replies.ts";
import type { Retries } from "./retries.ts";
import type { Station } from "./station.ts";

/** Room for an empty Overflow group is always kept. */
const OVERFLOW_BYTES = GROUP_HEADER + 1;

/** The message that the parser's reads and functions assemble. */
export class Outbound extends MessageWriter {
  /** The number of the reliable message that is being answered, or `NONE`. */
  answering = NONE;
  /** Whether the password has been given in the message that is being answered. */
  unlocked = false;
  /** This message's own number if it is reliable, or `NONE`. */
  private number = NONE;
  private peer = NOBODY;
  private errorControl = false;
  /** The end of the envelope, and the end of the Acknowledgment that may follow it. */
  private envelopeEnd = 0;
  private payloadStart = 0;

  constructor(
    private readonly station: Station,
    private readonly replies: Replies,
    private readonly retries: Retries,
    size: number,
  ) {
    super(new Uint8Array(size));
  }

  get isReliable(): boolean {
    return this.number !== NONE;
  }

  /** Whether it holds anything but an Acknowledgment. */
  get hasPayload(): boolean {
    return this.length > this.payloadStart || this.overflowed;
  }

  /** Starts the answer to a new inbound message. */
  begin(peer: number, errorControl: boolean): void {
    this.peer = peer;
    this.errorControl = errorControl;
    this.answering = NONE;
    this.open();
  }

  acknowledge(number: number): void {
    if (this.hasPayload) this.send();
    writeNumber(this, Group.acknowledgment, number);
    this.payloadStart = this.length;
  }

  /** What was assembled before goes out first, since a receiver would run it for each retry. */
  makeReliable(number: number): void {
    if (this.hasPayload) this.send();
    this.number = number;
    writeNumber(this, Group.validate, number);
  }

  /** Adds a group that says something of one object, such as that it has no value. */
  notice(group: number, descriptor: number): void {
    this.group(group).integer(Data.descriptor, descriptor, 2).close();
  }

  /** Notes that a part refused an object. A sender that awaits an acknowledgment is told. */
  refuse(descriptor: number): void {
    this.station.counters.refusedObjects++;
    if (this.answering !== NONE) this.notice(Group.refused, descriptor);
  }

  /** Sends what has been assembled, if anything has, and starts another message. */
  send(): void {
    if (this.length === this.envelopeEnd && !this.overflowed) return;
    const { station, peer, bytes } = this;
    this.limit += OVERFLOW_BYTES;
    if (this.overflowed) {
      station.counters.replyOverflows++;
      this.group(Group.overflow).close();
    }
    closeEnvelope(this);
    station.transmit(peer, bytes, 0, this.length);
    if (this.answering !== NONE) {
      this.replies.keep(peer, this.answering, bytes, this.length, this.unlocked);
    }
    if (this.isReliable) this.retries.track(peer, this.number, bytes, this.length);
    this.open();
  }

  private open(): void {
    this.reset();
    if (this.peer === SERIAL_PEER) this.limit = Math.min(this.limit, MAX_SERIAL_MESSAGE_BYTES);
    this.limit -= OVERFLOW_BYTES;
    this.number = NONE;
    openEnvelope(this, this.errorControl);
    this.envelopeEnd = this.payloadStart = this.length;
  }
}
