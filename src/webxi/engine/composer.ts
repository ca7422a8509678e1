import { NONE } from "../../bytes/bit-set.ts";
import { copy } from "../../bytes/kernels/copy.ts";
import { encodeUtf8 } from "../../bytes/utf8.ts";
import { NO_BYTES, ValueType } from "../../bytes/value.ts";
import { Kind } from "../../device/model/shape.ts";
import type { Subscriber } from "../../device/state/subscriber.ts";
import type { Tree } from "../../device/state/tree.ts";
import { choiceIndex } from "../../device/state/values.ts";
import { Entry, type Span } from "../codec/entry.ts";
import { MessageFormat, MessageType, stateNumber } from "../codec/format.ts";
import { TextWriter } from "../codec/json/text-writer.ts";
import { RELATIVE_TIME_BYTES, writeInteger } from "../codec/layout.ts";
import { Ticks } from "../codec/time.ts";
import { MessageWriter } from "../codec/writer.ts";
import { ChangeWriter } from "./change-writer.ts";
import type { DeviceTime } from "./device-time.ts";
import type { Outbox } from "./outbox.ts";
import type { Plan } from "./plan/plan.ts";
import type { Series } from "./plan/series.ts";

/** The most room for one change's path and JSON: enough for the 512 slots of a universe. */
const MAX_CHANGE_BYTES = 2560;
/** A Node message takes further changes until it is this long. */
const BATCH_BYTES = 256;

/** An application without a State of its own is always running. */
const RUNNING = stateNumber("Running");
const RUNNING_NAME = encodeUtf8("Running");

function scratchBytes({ series, limits }: Plan): number {
  const irregular = series.map(({ shape }) =>
    shape.kind === Kind.sequence && shape.period === 0 ? shape.valueBytes : 0,
  );
  // One change fits a buffer even after a batch of others.
  const change = Math.min(MAX_CHANGE_BYTES, limits.streamBytes / 2) | 0;
  return Math.max(change, RELATIVE_TIME_BYTES + Math.max(0, ...irregular));
}

/** Writes the device's messages into outboxes. Each method returns false if there was no room. */
export class Composer {
  readonly text: TextWriter;
  private readonly writer = new MessageWriter();
  private readonly entry = new Entry();
  private readonly ticks = new Ticks();
  private readonly changeWriter: ChangeWriter;
  private readonly view: DataView;

  constructor(
    private readonly plan: Plan,
    private readonly tree: Tree,
    readonly time: DeviceTime,
  ) {
    this.text = new TextWriter(new Uint8Array(scratchBytes(plan)));
    this.view = new DataView(this.text.bytes.buffer);
    this.changeWriter = new ChangeWriter(plan, tree, this.text);
  }

  /** Points `values` at a parameter's number as a Double, in the bytes of `text`. */
  sample(id: number, values: Span): void {
    this.view.setFloat64(0, this.tree.read(id, this.changeWriter.value).number, true);
    values.set(this.text.bytes, 0, Float64Array.BYTES_PER_ELEMENT);
  }

  /** Lets go of the last outbox that it wrote to, whose stream may have ended. */
  release(): void {
    this.writer.into(NO_BYTES, 0, 0);
  }

  block(outbox: Outbox, series: Series, { bytes, start, end }: Span, time: number): boolean {
    const { entry } = this;
    entry.id = series.id;
    entry.ids.set(series.idBytes, 0, series.idBytes.length);
    entry.data.set(bytes, start, end);
    return this.single(outbox, MessageType.sequenceData, time, series.format);
  }

  /** For a block of one value, or of none. */
  timedValue(outbox: Outbox, series: Series, { bytes, start, end }: Span, time: number): boolean {
    const { entry } = this;
    const scratch = this.text.bytes;
    const size = copy(bytes, start, end, scratch, writeInteger(scratch, 0, RELATIVE_TIME_BYTES, 0));
    entry.id = series.id;
    entry.count = end > start ? 1 : 0;
    entry.data.set(scratch, 0, entry.count * size);
    return this.single(outbox, MessageType.auxSequenceData, time);
  }

  quality(outbox: Outbox, series: Series, flags: number, time: number): boolean {
    this.entry.id = series.id;
    this.entry.flags = flags;
    return this.single(outbox, MessageType.dataQuality, time);
  }

  trigger(outbox: Outbox, series: Series, kind: number, time: number): boolean {
    this.entry.id = series.id;
    this.entry.kind = kind;
    return this.single(outbox, MessageType.trigger, time);
  }

  state(outbox: Outbox): boolean {
    const { entry, plan } = this;
    const { identifier } = plan.model.root;
    const choice = this.stateChoice();
    const name = plan.state && choice !== NONE ? plan.state.utf8[choice] : RUNNING_NAME;
    entry.text.set(identifier, 0, identifier.length);
    entry.kind = choice === NONE ? RUNNING : plan.stateNumbers[choice];
    entry.data.set(name, 0, name.length);
    const writer = this.begin(outbox, MessageType.state, this.time.now(), MessageFormat.raw);
    return outbox.keep((plan.asMeter ? writer.asMeterState() : writer).add(entry));
  }

  status(outbox: Outbox, type: number, value: number, text = NO_BYTES): boolean {
    const { entry } = this;
    entry.kind = type;
    entry.value1 = value;
    entry.text.set(text, 0, text.length);
    return this.single(outbox, MessageType.status, this.time.now());
  }

  /** The status that a parameter holds, by its place in the plan. */
  boundStatus(outbox: Outbox, index: number): boolean {
    const { type, shape } = this.plan.statuses[index];
    const value = this.tree.read(shape.first, this.changeWriter.value);
    const isShown = shape.readable && value.type !== ValueType.null;
    return this.status(outbox, type, isShown ? value.number : 0);
  }

  sync(outbox: Outbox, id: number): boolean {
    this.entry.id = id;
    return this.single(outbox, MessageType.sync, this.time.now());
  }

  /** A Debug message, or a Node message that names a path and no more. */
  note(outbox: Outbox, type: MessageType, text: Uint8Array, flags: number): boolean {
    const { entry } = this;
    entry.flags = flags;
    entry.text.set(text, 0, text.length);
    entry.data.set(NO_BYTES, 0, 0);
    return this.single(outbox, type, this.time.now());
  }

  /** Takes a batch of changes into an outbox that is empty. */
  changes(outbox: Outbox, dirty: Subscriber): void {
    const writer = this.begin(outbox, MessageType.node, this.time.now(), MessageFormat.raw);
    const bare = writer.length;
    while (dirty.size > 0 && writer.length < BATCH_BYTES) {
      if (this.changeWriter.describe(dirty.take(), this.entry)) writer.add(this.entry);
    }
    if (writer.length > bare) outbox.keep(writer);
  }

  private stateChoice(): number {
    const { state } = this.plan;
    if (!state) return NONE;
    const value = this.tree.read(state.shape.first, this.changeWriter.value);
    return value.type === ValueType.null ? NONE : choiceIndex(state.shape, value.number);
  }

  private single(
    outbox: Outbox,
    type: MessageType,
    time: number,
    format: MessageFormat = MessageFormat.raw,
  ): boolean {
    return outbox.keep(this.begin(outbox, type, time, format).add(this.entry));
  }

  private begin(
    outbox: Outbox,
    type: MessageType,
    time: number,
    format: MessageFormat,
  ): MessageWriter {
    return outbox.lend(this.writer).begin(type, this.time.stamp(this.ticks, time), format);
  }
}
