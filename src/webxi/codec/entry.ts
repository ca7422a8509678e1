import { NO_BYTES } from "../../bytes/value.ts";

/** Borrowed bytes: `bytes[start, end)`. */
export class Span {
  bytes: Uint8Array = NO_BYTES;
  start = 0;
  end = 0;

  set(bytes: Uint8Array, start: number, end: number): void {
    this.bytes = bytes;
    this.start = start;
    this.end = end;
  }
}

/**
 * One block, quality, change or event of a stream message, as a record to reuse. Only the fields
 * of the message's type have a meaning.
 */
export class Entry {
  /** The SequenceId, QualityId, SyncId or package id. */
  id = 0;
  /** The Validity of a quality, or the Flags of a node's change. */
  flags = 0;
  /** The StatusType, the kind of a trigger, or the State: -1 if `data` names it instead. */
  kind = 0;
  channelType = 0;
  channelId = 0;
  value1 = 0;
  value2 = 0;
  /** How many values an AuxSequenceData block holds, each after its 32-bit relative time. */
  count = 0;
  /** UTF-8: the application's name, the node's path, or the text of a status or debug message. */
  readonly text = new Span();
  /** Values, a frame, a package, a change's JSON, or the state's name in a meter's form. */
  readonly data = new Span();
  /** The 16-bit ids of the sequences in an MP3 or FLAC frame. */
  readonly ids = new Span();
}
