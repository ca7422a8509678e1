import { NONE } from "../../bytes/bit-set.ts";
import type { Member } from "../../bytes/enumeration.ts";
import { NEVER } from "../../ports/clock.ts";
import { GROUP_END, HALT, isGroup } from "../codec/descriptor.ts";
import { Group } from "../codec/descriptors.ts";
import { coveredEnd, findUnsigned, startsWith } from "../codec/envelope.ts";
import { DATA_HEADER, dataEnd, dataLength, descriptorAt, findObject } from "../codec/layout.ts";
import { contentsEnd, GROUP_HEADER, MAX_DEPTH, objectEnd } from "../codec/layout.ts";
import { MessageQueue, Tag } from "./message-queue.ts";
import { Attribute, type MibEntry } from "./mib.ts";
import type { Outbound } from "./outbound.ts";
import { Level, type Task } from "./scheduler.ts";
import type { Station } from "./station.ts";

/** Where a message comes from. */
export const Source = Object.freeze({
  peer: 0,
  /** An iButton's contents, or a timed event that was set without the password. */
  stored: 1,
  /** A timed event that was set with the password. */
  unlockedEvent: 2,
});
export type Source = Member<typeof Source>;

const OBJECTS_PER_RUN = 16;

/**
 * The parser of §6.1. It works through its inbox a message at a time, with a stack of its own, so
 * that a function can suspend it while the 1-Wire bus or the application is at work.
 */
export class Parser implements Task {
  readonly level = Level.messages;
  due = NEVER;
  /** The group whose function is running, in `bytes`. */
  group = 0;

  private readonly inbox: MessageQueue;
  /** For each open group, its entry in the MIB and its offset. */
  private readonly stack = new Uint16Array(2 * MAX_DEPTH);
  private top = 0;
  /** The next object, or `NONE` between messages. */
  private at = NONE;
  private suspended = false;

  constructor(
    private readonly station: Station,
    private readonly outbound: Outbound,
    inboxBytes: number,
  ) {
    this.inbox = new MessageQueue(inboxBytes);
  }

  /** Whether the password has been given in this message. */
  get unlocked(): boolean {
    return this.outbound.unlocked;
  }

  /** The message that is being parsed lies in `bytes[start, end)`. */
  get bytes(): Uint8Array {
    return this.inbox.bytes;
  }

  get start(): number {
    return this.inbox.startOf(0);
  }

  get end(): number {
    return this.inbox.endOf(0);
  }

  get sender(): number {
    return this.inbox.get(0, Tag.peer);
  }

  /** False for a stored message, which must not act as if its peer had just sent it. */
  get isFromPeer(): boolean {
    return this.inbox.get(0, Tag.state) === Source.peer;
  }

  hasRoom(length: number): boolean {
    return this.inbox.hasRoom(length);
  }

  /** Queues a message that `measureMessage` has passed. Without room, it counts it as dropped. */
  post(source: Source, sender: number, bytes: Uint8Array, start: number, end: number): void {
    const covered = coveredEnd(bytes, start, end);
    if (covered < end) this.station.counters.refusedObjects++;
    const at = this.inbox.add(sender, bytes, start, covered);
    if (at === NONE) {
      this.station.counters.droppedMessages++;
      return;
    }
    this.inbox.set(at, Tag.state, source);
    if (!this.suspended) this.station.schedule(this);
  }

  /** An object that stands directly in the running function's group, or `NONE`. */
  argument(descriptor: number): number {
    return findObject(this.bytes, this.group, descriptor);
  }

  /** The number in such an object, or `NONE`. */
  unsigned(descriptor: number, maxBytes: number): number {
    return findUnsigned(this.bytes, this.group, descriptor, maxBytes);
  }

  /** For a function that runs before its group: the contents are not parsed. */
  skipContents(): void {
    this.at = contentsEnd(this.bytes, this.group);
  }

  /** Rejects the rest of the message. The functions of the open groups do not run. */
  abort(): void {
    this.at = this.end;
  }

  suspend(): void {
    this.suspended = true;
  }

  resume(): void {
    this.suspended = false;
    this.station.schedule(this);
  }

  run(now: number): void {
    if (this.suspended || this.inbox.size === 0) return;
    if (this.at === NONE) this.begin();
    const { bytes, end } = this;
    for (let count = 0; count < OBJECTS_PER_RUN && this.at < end; count++) {
      if (bytes[this.at] === HALT) this.abort();
      else if (bytes[this.at] === GROUP_END) this.closeGroup();
      else if (isGroup(bytes[this.at])) this.openGroup();
      else this.data();
      if (this.suspended) return;
    }
    if (this.at === end) this.finish();
    if (this.inbox.size > 0) this.due = now;
  }

  private begin(): void {
    this.at = this.start;
    this.top = 0;
    this.outbound.unlocked = this.inbox.get(0, Tag.state) === Source.unlockedEvent;
    const errorControl = startsWith(this.bytes, this.start, this.end, Group.errorControl);
    this.outbound.begin(this.sender, errorControl);
  }

  private finish(): void {
    const { outbound } = this;
    const { parts } = this.station;
    for (let index = 0; index < parts.length; index++) parts[index]?.finish?.();
    outbound.send();
    this.at = NONE;
    this.inbox.remove(0);
  }

  private openGroup(): void {
    const { at } = this;
    const index = this.lookUp(at, 0, 0);
    this.at = index === NONE ? objectEnd(this.bytes, at) : at + GROUP_HEADER;
    if (index === NONE) return;
    this.stack[this.top++] = index;
    this.stack[this.top++] = at;
    const entry = this.station.mib.entries[index];
    if (entry.attributes & Attribute.preExecute) this.execute(entry, at);
  }

  private closeGroup(): void {
    this.at++;
    const group = this.stack[--this.top];
    const entry = this.station.mib.entries[this.stack[--this.top]];
    if (!(entry.attributes & Attribute.preExecute)) this.execute(entry, group);
  }

  private execute(entry: MibEntry, group: number): void {
    this.group = group;
    const done = this.station.parts[entry.part]?.execute?.(entry);
    if (done === false) this.outbound.refuse(entry.descriptor);
  }

  private data(): void {
    const { at, bytes } = this;
    const length = dataLength(bytes, at);
    const index = this.lookUp(at, length, length === 0 ? Attribute.read : Attribute.write);
    this.at = dataEnd(bytes, at);
    if (index === NONE) return;
    const entry = this.station.mib.entries[index];
    const part = this.station.parts[entry.part];
    if (length === 0) part?.read?.(entry);
    else if (part?.write?.(entry, bytes, at + DATA_HEADER, this.at) === false) {
      this.outbound.refuse(entry.descriptor);
    }
  }

  private lookUp(at: number, length: number, needed: number): number {
    const { mib, counters } = this.station;
    const descriptor = descriptorAt(this.bytes, at);
    const index = mib.find(descriptor, length, needed, this.unlocked);
    if (index !== NONE) return index;
    if (mib.has(descriptor)) counters.refusedObjects++;
    else counters.unknownObjects++;
    return NONE;
  }
}
