import type { SerialLines, SerialOptions } from "../../../ports/stream.ts";
import { Data, Group } from "../../codec/descriptors.ts";
import { DATA_HEADER, MAX_DATA_BYTES } from "../../codec/layout.ts";
import type { Engine } from "../engine.ts";
import { Attribute, entry, type MibEntry, Part, READ_WRITE } from "../mib.ts";
import { MAX_REPORT_BYTES, type Reports } from "../objects/reports.ts";
import { SerialLine } from "./serial-line.ts";

const CARRIAGE_RETURN = 0x0d;
const LINE_FEED = 0x0a;
/** How long bytes gather before they are forwarded, or wait for room among the reports. */
const FORWARD_INTERVAL = 10;

/** `access` is 0, or the password attribute. */
export function tunnelEntries(access: number): MibEntry[] {
  return [
    entry(Part.serial, Data.serialData, READ_WRITE | access, MAX_DATA_BYTES),
    entry(Part.serial, Data.serialWaiting, Attribute.read | access, 2),
    entry(Part.serial, Data.serialRoom, Attribute.read | access, 2),
  ];
}

/** A serial line whose bytes peers read and write as a data object. */
export class Tunnel extends SerialLine {
  private nextForward = 0;

  /** With `reports`, what arrives goes to the collector unasked. */
  constructor(
    engine: Engine,
    lines: SerialLines,
    options: SerialOptions,
    private readonly reports: Reports | undefined,
  ) {
    super(engine, lines, options);
  }

  override read(source: MibEntry): void {
    const { descriptor, length } = source;
    const { engine, input, output } = this;
    const { outbound } = engine;
    const waiting = this.isReady ? input.length : 0;
    if (descriptor === Data.baudRate) {
      super.read(source);
    } else if (descriptor === Data.serialWaiting) {
      outbound.integer(descriptor, waiting, length);
    } else if (descriptor === Data.serialRoom) {
      outbound.integer(descriptor, this.isReady ? output.room : 0, length);
    } else {
      const count = Math.min(waiting, length, outbound.room - DATA_HEADER);
      if (count <= 0) return outbound.notice(Group.noValue, descriptor);
      outbound.data(descriptor, input.bytes, 0, count);
      input.discard(count);
      engine.schedule(this);
    }
  }

  override write(target: MibEntry, bytes: Uint8Array, start: number, end: number): boolean {
    if (target.descriptor === Data.baudRate) return super.write(target, bytes, start, end);
    this.engine.schedule(this);
    return this.isReady && this.output.append(bytes, start, end);
  }

  /** At any other of the rates, a carriage return reads as something else. */
  protected recognise(): boolean {
    const { input } = this;
    for (let at = 0; at < input.length; at++) {
      if (input.bytes[at] !== CARRIAGE_RETURN && input.bytes[at] !== LINE_FEED) return false;
    }
    if (input.bytes[0] !== CARRIAGE_RETURN) return false;
    input.length = 0;
    return true;
  }

  protected consume(_quiet: boolean, now: number): void {
    const { reports, input } = this;
    if (!reports || input.length === 0) return;
    if (now >= this.nextForward) {
      this.nextForward = now + FORWARD_INTERVAL;
      const count = Math.min(input.length, MAX_REPORT_BYTES - DATA_HEADER);
      if (reports.accepts(DATA_HEADER + count)) {
        reports.compose().data(Data.serialData, input.bytes, 0, count);
        reports.publish(true);
        input.discard(count);
      }
    }
    this.due = this.nextForward;
  }
}
