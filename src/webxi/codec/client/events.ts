import { memberName } from "../../../bytes/enumeration.ts";
import { decodeUtf8 } from "../../../bytes/utf8.ts";
import type { Span } from "../entry.ts";
import { MessageFormat, MessageType, STATE_NAMES, stateNumber, StatusType } from "../format.ts";
import { type JsonValue, parsePlainJson } from "../json/plain.ts";
import { readInteger, RELATIVE_TIME_BYTES } from "../layout.ts";
import { MessageReader, NAMED_STATE } from "../reader.ts";
import { ticksPerSecond } from "../time.ts";
import { type SequenceInfo, valueBytesOf } from "./sequences.ts";
import { readValues, type Sample } from "./values.ts";

type Content =
  /** Raw values, `sequence.period` apart. Each is a list, with one number unless it is a vector. */
  | { type: "values"; sequence: SequenceInfo; values: Sample[][] }
  /** An MP3 or FLAC frame, or a raw block of a sequence or type that is not known. */
  | { type: "frame"; ids: number[]; format: string; bytes: Uint8Array }
  | { type: "quality"; qualityId: number; flags: number }
  | { type: "state"; application: string; state: string }
  /** `status` is a key of `StatusType`, or the digits of a type that the document does not list. */
  | {
      type: "status";
      status: string;
      channelType: number;
      channelId: number;
      value1: number;
      value2: number;
      text: string;
    }
  | { type: "trigger"; id: number; kind: number }
  /** `flags` are those of `NodeChange`. Without a `value`, GET the node. */
  | { type: "node"; path: string; flags: number; value: JsonValue | undefined }
  | { type: "sync"; id: number }
  | { type: "debug"; text: string }
  | { type: "package"; id: number; bytes: Uint8Array }
  | { type: "malformed" };

/** One entry of a stream message. `time` is in seconds since 1970, and `ticks` is it exactly. */
export type StreamEvent = Content & { time: number; ticks: bigint };

const textOf = ({ bytes, start, end }: Span): string => decodeUtf8(bytes, start, end);
const bytesOf = ({ bytes, start, end }: Span): Uint8Array =>
  new Uint8Array(bytes.subarray(start, end));

function jsonOf(span: Span): JsonValue | undefined {
  try {
    return parsePlainJson(textOf(span));
  } catch {
    return undefined;
  }
}

/** Decodes raw values and changes of nodes, and skips the rest, which a page in flash can spare. */
export class ChangeDecoder {
  private readonly sequences: ReadonlyMap<number, SequenceInfo>;
  protected readonly reader = new MessageReader((id) => valueBytesOf(this.sequences.get(id)));

  constructor(
    sequences: readonly SequenceInfo[],
    private readonly timeFamily: number,
  ) {
    this.sequences = new Map(sequences.map((sequence) => [sequence.id, sequence]));
  }

  decode(bytes: Uint8Array, start: number, end: number): StreamEvent[] {
    const { reader } = this;
    const events: StreamEvent[] = [];
    reader.open(bytes, start, end);
    while (reader.next()) {
      if (reader.type === MessageType.auxSequenceData) {
        this.addTimedValues(events);
        continue;
      }
      const content = this.content();
      if (content) events.push(this.stamp(content));
    }
    if (reader.malformed) events.push(this.stamp({ type: "malformed" }));
    return events;
  }

  private stamp(content: Content, later = 0): StreamEvent {
    const ticks = this.reader.time.toBigInt() + BigInt(later);
    const family = content.type === "values" ? content.sequence.timeFamily : this.timeFamily;
    return { ...content, time: Number(ticks) / ticksPerSecond(family), ticks };
  }

  private addTimedValues(events: StreamEvent[]): void {
    const { id, count, data } = this.reader.entry;
    const step = (data.end - data.start) / count;
    for (let at = data.start; at < data.end; at += step) {
      const block = this.rawBlock(id, data.bytes.subarray(at + RELATIVE_TIME_BYTES, at + step));
      events.push(this.stamp(block, readInteger(data.bytes, at, RELATIVE_TIME_BYTES)));
    }
  }

  private rawBlock(id: number, bytes: Uint8Array): Content {
    const sequence = this.sequences.get(id);
    const values = sequence && readValues(sequence, bytes);
    if (sequence && values) return { type: "values", sequence, values };
    return { type: "frame", ids: [id], format: "raw", bytes };
  }

  protected content(): Content | undefined {
    const { type, format, entry } = this.reader;
    const { id, flags, text, data } = entry;
    if (type === MessageType.node) {
      return { type: "node", path: textOf(text), flags, value: jsonOf(data) };
    }
    const isRaw = type === MessageType.sequenceData && format === MessageFormat.raw;
    return isRaw ? this.rawBlock(id, bytesOf(data)) : undefined;
  }
}

/** Turns messages, in the document's form or a meter's, into plain objects. It allocates. */
export class EventDecoder extends ChangeDecoder {
  protected override content(): Content {
    return super.content() ?? this.otherContent();
  }

  private frame(): Content {
    const { entry, format } = this.reader;
    const { bytes, start, end } = entry.ids;
    const ids = Array.from({ length: (end - start) / 2 }, (_, index) =>
      readInteger(bytes, start + 2 * index, 2),
    );
    const name = memberName(MessageFormat, format as MessageFormat);
    return { type: "frame", ids, format: name, bytes: bytesOf(entry.data) };
  }

  private state(): Content {
    const { kind, text, data } = this.reader.entry;
    const number = kind === NAMED_STATE ? stateNumber(textOf(data)) : kind;
    const unlisted = kind === NAMED_STATE ? textOf(data) : String(kind);
    return { type: "state", application: textOf(text), state: STATE_NAMES[number] ?? unlisted };
  }

  private otherContent(): Content {
    const { id, kind, flags, text, data, channelType, channelId, value1, value2 } =
      this.reader.entry;
    switch (this.reader.type) {
      case MessageType.sequenceData:
        return this.frame();
      case MessageType.dataQuality:
        return { type: "quality", qualityId: id, flags };
      case MessageType.state:
        return this.state();
      case MessageType.status: {
        const status = memberName<Record<string, number>>(StatusType, kind);
        return {
          type: "status",
          status,
          channelType,
          channelId,
          value1,
          value2,
          text: textOf(text),
        };
      }
      case MessageType.trigger:
        return { type: "trigger", id, kind };
      case MessageType.sync:
        return { type: "sync", id };
      case MessageType.debug:
        return { type: "debug", text: textOf(text) };
      default:
        return { type: "package", id, bytes: bytesOf(data) };
    }
  }
}
