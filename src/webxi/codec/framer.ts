import { copy } from "../../bytes/kernels/copy.ts";
import { Header, HEADER_LENGTH, MAGIC } from "./format.ts";
import { readUnsigned } from "./layout.ts";

/** A header that has grown by more than this is taken for noise. */
const MAX_ADDED_HEADER = 40;
const MIN_BUFFER_BYTES = Header.content + MAX_ADDED_HEADER;

/** Finds the messages in a stream of bytes that may be split anywhere. */
export class MessageFramer {
  /** Bytes that belonged to no message. */
  strayBytes = 0;
  /** Messages passed over because the buffer could not hold them. */
  oversized = 0;

  private filled = 0;
  /** How full the buffer must be before there is more to learn. */
  private wanted = 1;
  private toSkip = 0;

  /** @param onMessage Gets each whole message, which lasts until it returns. */
  constructor(
    private readonly buffer: Uint8Array,
    private readonly onMessage: (bytes: Uint8Array, start: number, end: number) => void,
  ) {
    if (buffer.length < MIN_BUFFER_BYTES) {
      throw new RangeError(`Give the framer a buffer of at least ${MIN_BUFFER_BYTES} bytes.`);
    }
  }

  /** Takes the next bytes, and calls `onMessage` for each message that they complete. */
  push(bytes: Uint8Array, start: number, end: number): void {
    let at = start;
    while (at < end) {
      const skipped = Math.min(this.toSkip, end - at);
      this.toSkip -= skipped;
      at += skipped;

      const taken = Math.min(this.wanted - this.filled, end - at);
      this.filled = copy(bytes, at, at + taken, this.buffer, this.filled);
      at += taken;
      if (this.filled === this.wanted) this.advance();
    }
  }

  /** Forgets a message that is half received, and the counts. */
  reset(): void {
    this.restart();
    this.toSkip = this.strayBytes = this.oversized = 0;
  }

  private advance(): void {
    const { buffer } = this;
    while (!this.couldBeHeader()) {
      this.filled = copy(buffer, 1, this.filled, buffer, 0);
      this.strayBytes++;
    }
    if (this.filled < Header.messageType) {
      this.wanted = this.filled + 1;
      return;
    }
    const content = Header.content + buffer[Header.headerLength] - HEADER_LENGTH;
    this.wanted = content;
    if (this.filled < content) return;

    const size = content + readUnsigned(buffer, content - 4, 4);
    if (size > buffer.length) {
      this.oversized++;
      this.toSkip = size - content;
      this.restart();
    } else if (this.filled < size) {
      this.wanted = size;
    } else {
      this.restart();
      this.onMessage(buffer, 0, size);
    }
  }

  private couldBeHeader(): boolean {
    const { buffer, filled } = this;
    if (filled > 0 && buffer[0] !== (MAGIC & 0xff)) return false;
    if (filled > 1 && buffer[1] !== MAGIC >> 8) return false;
    if (filled < Header.messageType) return true;
    const added = readUnsigned(buffer, Header.headerLength, 2) - HEADER_LENGTH;
    return added >= 0 && added <= MAX_ADDED_HEADER && added % 4 === 0;
  }

  private restart(): void {
    this.filled = 0;
    this.wanted = 1;
  }
}
