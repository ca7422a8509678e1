import { Kind, type SequenceShape } from "../../device/model/shape.ts";
import type { Tree } from "../../device/state/tree.ts";
import { MessageFormat, MessageType } from "../codec/format.ts";
import { MessageFramer } from "../codec/framer.ts";
import { readInteger, RELATIVE_TIME_BYTES } from "../codec/layout.ts";
import { MessageReader } from "../codec/reader.ts";
import type { Counters } from "./counters.ts";
import type { Plan } from "./plan/plan.ts";
import { ClientStream, type StreamRequest } from "./stream.ts";

const READ_BYTES = 256;

/** A stream to the device, whose blocks go to the application. */
export class InboundStream extends ClientStream {
  private readonly chunk = new Uint8Array(READ_BYTES);
  private readonly framer: MessageFramer;
  private readonly reader: MessageReader;

  constructor(
    id: number,
    request: StreamRequest,
    plan: Plan,
    buffer: Uint8Array,
    private readonly tree: Tree,
    private readonly counters: Counters,
  ) {
    super(id, request, plan);
    this.framer = new MessageFramer(buffer, (bytes, start, end) => this.take(bytes, start, end));
    this.reader = new MessageReader((sequence) => this.shapeOf(sequence)?.valueBytes ?? 0);
  }

  get toDevice(): boolean {
    return true;
  }

  pump(): void {
    const { chunk, framer } = this;
    for (let size = this.read(); size > 0; size = this.read()) framer.push(chunk, 0, size);
    this.counters.badMessages += framer.oversized + Math.sign(framer.strayBytes);
    framer.oversized = framer.strayBytes = 0;
  }

  private read(): number {
    return this.connection?.read(this.chunk, 0, READ_BYTES) ?? 0;
  }

  private take(bytes: Uint8Array, start: number, end: number): void {
    const { reader } = this;
    reader.open(bytes, start, end);
    const timed = reader.type === MessageType.auxSequenceData;
    if (!timed && reader.type !== MessageType.sequenceData) return;
    let good = true;
    while (reader.next()) {
      if (!(timed ? this.takeTimedValues() : this.takeBlock())) good = false;
    }
    if (!good || reader.malformed) this.counters.badMessages++;
  }

  private takeBlock(): boolean {
    const { entry, format } = this.reader;
    const { ids, data } = entry;
    if (format === MessageFormat.raw) return this.deliver(entry.id, format, data.start, data.end);
    let good = true;
    for (let at = ids.start; at < ids.end; at += 2) {
      if (!this.deliver(readInteger(ids.bytes, at, 2), format, data.start, data.end)) good = false;
    }
    return good;
  }

  private takeTimedValues(): boolean {
    const { id, count, data } = this.reader.entry;
    const step = (data.end - data.start) / count;
    for (let at = data.start; at < data.end; at += step) {
      if (!this.deliver(id, MessageFormat.raw, at + RELATIVE_TIME_BYTES, at + step)) return false;
    }
    return true;
  }

  private deliver(id: number, format: number, start: number, end: number): boolean {
    const shape = this.shapeOf(id);
    if (!shape || this.plan.series[shape.slot].format !== format) return false;
    if (!this.tree.feeds.deliver(shape, this.reader.entry.data.bytes, start, end)) return false;
    this.counters.blocksReceived++;
    return true;
  }

  private shapeOf(id: number): SequenceShape | undefined {
    const series = this.plan.seriesWithId(id);
    return series && this.carries(series) && series.shape.kind === Kind.sequence
      ? series.shape
      : undefined;
  }
}
