import { NONE } from "../../bytes/bit-set.ts";
import { copy } from "../../bytes/kernels/copy.ts";
import { GROUP_END } from "./descriptor.ts";
import { writeInteger } from "./formats.ts";
import { DATA_HEADER, GROUP_HEADER, MAX_DATA_BYTES } from "./layout.ts";

/**
 * Builds a message from left to right (§5), without allocating. An object that does not fit is
 * left out whole, and there is always room to close the groups, so the result is well formed.
 */
export class MessageWriter {
  /** The message lies in `bytes[0, length)`. */
  length = 0;
  /** Whether anything was left out. */
  overflowed = false;
  /** Where the message must end, less a byte for each open group. */
  protected limit: number;
  private depth = 0;
  /** How many open groups were left out. */
  private omitted = 0;

  constructor(readonly bytes: Uint8Array) {
    this.limit = bytes.length;
  }

  /** How many more bytes fit. */
  get room(): number {
    return this.omitted > 0 ? 0 : this.limit - this.length;
  }

  /** Starts a new message. */
  reset(): this {
    this.length = this.depth = this.omitted = 0;
    this.limit = this.bytes.length;
    this.overflowed = false;
    return this;
  }

  /** Opens a group. */
  group(descriptor: number): this {
    if (this.fits(GROUP_HEADER + 1)) {
      this.putDescriptor(descriptor);
      this.limit--;
      this.depth++;
    } else {
      this.omitted++;
    }
    return this;
  }

  /** Closes the innermost open group. */
  close(): this {
    if (this.omitted > 0) {
      this.omitted--;
      return this;
    }
    if (this.depth === 0) throw new Error("No group is open. Call close once for each group.");
    this.depth--;
    this.limit++;
    this.bytes[this.length++] = GROUP_END;
    return this;
  }

  /** Adds a data object that holds `source[start, end)`. */
  data(descriptor: number, source: Uint8Array, start: number, end: number): this {
    const at = this.reserve(descriptor, end - start);
    if (at !== NONE) copy(source, start, end, this.bytes, at);
    return this;
  }

  /** Adds a whole number in `length` bytes, in the byte order of the descriptor's format. */
  integer(descriptor: number, value: number, length: number): this {
    const at = this.reserve(descriptor, length);
    if (at !== NONE) writeInteger(descriptor, value, this.bytes, at, at + length);
    return this;
  }

  /** Adds text in UTF-8. Empty text is one zero byte, since no bytes at all would be a request. */
  text(descriptor: number, utf8: Uint8Array, start: number, end: number): this {
    return start === end ? this.integer(descriptor, 0, 1) : this.data(descriptor, utf8, start, end);
  }

  /** Adds a data object of zero length, which asks the peer for its value. */
  request(descriptor: number): this {
    this.reserve(descriptor, 0);
    return this;
  }

  /** Adds objects that are encoded already, all or none. */
  objects(source: Uint8Array, start: number, end: number): this {
    if (this.fits(end - start)) this.length = copy(source, start, end, this.bytes, this.length);
    return this;
  }

  private reserve(descriptor: number, length: number): number {
    if (length > MAX_DATA_BYTES) {
      throw new RangeError(`A data object holds up to ${MAX_DATA_BYTES} bytes. Split the data.`);
    }
    if (!this.fits(DATA_HEADER + length)) return NONE;
    this.putDescriptor(descriptor);
    this.bytes[this.length++] = length;
    this.length += length;
    return this.length - length;
  }

  private fits(size: number): boolean {
    if (size <= this.room) return true;
    this.overflowed = true;
    return false;
  }

  private putDescriptor(descriptor: number): void {
    this.bytes[this.length++] = descriptor;
    this.bytes[this.length++] = descriptor >> 8;
  }
}
