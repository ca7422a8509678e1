import { copy } from "../../../bytes/kernels/copy.ts";
import { NEVER } from "../../../ports/clock.ts";
import type { SerialLines, SerialOptions, Stream } from "../../../ports/stream.ts";
import { Data } from "../../codec/descriptors.ts";
import { readUnsigned } from "../../codec/formats.ts";
import type { Engine } from "../engine.ts";
import { Attribute, entry, type MibEntry, type MibPart, Part } from "../mib.ts";
import { Level, type Task } from "../scheduler.ts";

/** Bytes that wait their turn, in `bytes[0, length)`. */
class ByteQueue {
  readonly bytes: Uint8Array;
  length = 0;

  constructor(capacity: number) {
    this.bytes = new Uint8Array(capacity);
  }

  get room(): number {
    return this.bytes.length - this.length;
  }

  /** Takes all of `source[start, end)`, or none and returns false. */
  append(source: Uint8Array, start: number, end: number): boolean {
    if (end - start > this.room) return false;
    this.length = copy(source, start, end, this.bytes, this.length);
    return true;
  }

  discard(count: number): void {
    if (count > 0) this.length = copy(this.bytes, count, this.length, this.bytes, 0);
  }
}

const BUFFER_BYTES = 1024;

/** Fastest first: a receiver that is too fast sees noise, but one too slow may see nothing. */
const RATES = Object.freeze([115_200, 57_600, 38_400, 19_200, 9600, 4800, 2400, 1200]);
/** In place of a baud rate: find it from what arrives. */
export const DETECT = 0;
export const MIN_BAUD = 300;
export const MAX_BAUD = 3_000_000;

/** A pause of this many milliseconds ends a burst of bytes. */
const GAP = 100;
/** After this much silence, detection starts again from the fastest rate. */
const RESTART_DETECTION = 5000;

export function lineEntries(access: number): MibEntry[] {
  return [
    entry(Part.serial, Data.baudRate, Attribute.read | access, 4),
    entry(Part.serial, Data.baudRate, Attribute.write | Attribute.password, 4),
  ];
}

/** A buffered serial line that can find its baud rate. Subclasses say what its bytes mean. */
export abstract class SerialLine implements MibPart, Task {
  readonly level = Level.messages;
  due = 0;
  protected readonly input = new ByteQueue(BUFFER_BYTES);
  protected readonly output = new ByteQueue(BUFFER_BYTES);
  private stream: Stream | undefined = undefined;
  private baud = 0;
  private detecting = false;
  /** A new rate that waits for the output to drain, which may hold the acknowledgment for it. */
  private nextBaud: number | undefined = undefined;
  private lastActivity = 0;
  private readonly wake: () => void;

  constructor(
    protected readonly engine: Engine,
    private readonly lines: SerialLines,
    private readonly options: SerialOptions,
  ) {
    this.wake = engine.schedule.bind(engine, this);
    engine.scheduler.add(this);
    this.tune(options.baud);
  }

  read({ descriptor, length }: MibEntry): void {
    this.engine.outbound.integer(descriptor, this.detecting ? DETECT : this.baud, length);
  }

  write({ descriptor }: MibEntry, bytes: Uint8Array, start: number, end: number): boolean {
    const baud = readUnsigned(descriptor, bytes, start, end);
    if (!this.stream || (baud !== DETECT && (baud < MIN_BAUD || baud > MAX_BAUD))) return false;
    this.nextBaud = baud;
    this.lastActivity = this.engine.now;
    this.wake();
    return true;
  }

  run(now: number): void {
    const { stream, input, output } = this;
    if (!stream) return;
    const received = input.room > 0 ? stream.read(input.bytes, input.length, BUFFER_BYTES) : 0;
    const sent =
      output.length > 0 && !this.detecting ? stream.write(output.bytes, 0, output.length) : 0;
    input.length += received;
    output.discard(sent);
    if (received > 0 || sent > 0) this.lastActivity = now;
    const quiet = now >= this.lastActivity + GAP;

    if (this.detecting) this.detect(quiet, now);
    if (!this.detecting) this.consume(quiet, now);
    if (this.nextBaud !== undefined && quiet) this.tune(this.nextBaud);
    // The stream tells of new bytes only, so it is read until it has none.
    if (received > 0) this.due = now;
    else if (!quiet) this.due = Math.min(this.due, this.lastActivity + GAP);
  }

  close(): void {
    this.stream?.close();
    this.stream = undefined;
    this.due = NEVER;
  }

  /** Whether bytes can be read and written. */
  protected get isReady(): boolean {
    return this.stream !== undefined && !this.detecting;
  }

  /** Whether the input shows that the baud rate is right. */
  protected abstract recognise(): boolean;

  /** Takes what it can of the input. `quiet` says that the line has paused. */
  protected abstract consume(quiet: boolean, now: number): void;

  private detect(quiet: boolean, now: number): void {
    if (this.input.length === 0) {
      if (this.baud === RATES[0]) return;
      if (now >= this.lastActivity + RESTART_DETECTION) this.open(RATES[0]);
      else this.due = this.lastActivity + RESTART_DETECTION;
    } else if (quiet || this.input.room === 0) {
      this.detecting = !this.recognise();
      if (this.detecting) this.open(RATES[(RATES.indexOf(this.baud) + 1) % RATES.length]);
      this.due = now;
    }
  }

  private tune(baud: number): void {
    this.nextBaud = undefined;
    this.detecting = baud === DETECT;
    this.open(this.detecting ? RATES[0] : baud);
  }

  private open(baud: number): void {
    if (this.detecting) this.input.length = 0;
    if (this.stream && baud === this.baud) return;
    this.baud = baud;
    if (this.stream?.setBaud) return this.stream.setBaud(baud);
    this.stream?.close();
    this.stream = this.lines.open({ ...this.options, baud });
    this.stream?.watch(this.wake);
  }
}
