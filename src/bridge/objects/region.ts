import { crc16 } from "../../onewire/crc.ts";
import type { Host } from "../../ports/host.ts";

// The stored record: a version, the CRC16 of the contents, low byte first, and the contents.
const VERSION = 1;
const HEADER = 3;

export const REGION_KEY_PREFIX = "bridge-";

export interface RegionShape {
  readonly name: string;
  readonly identifier: Uint8Array;
  readonly size: number;
}

/** A named block of memory whose contents change only as a whole, and outlast a restart. */
export class Region {
  readonly bytes: Uint8Array;
  length = 0;
  crc = 0;
  onChange: (() => void) | undefined = undefined;

  constructor(
    readonly shape: RegionShape,
    private readonly host: Host,
  ) {
    this.bytes = new Uint8Array(shape.size);
    this.take(this.bytes.subarray(0, 0));
    try {
      const record = host.store?.read(REGION_KEY_PREFIX + shape.name);
      if (record) this.take(this.contentsOf(record));
    } catch (error) {
      host.warn(`The region ${shape.name} starts empty. Download it again. ${String(error)}`);
    }
  }

  /** Returns false, and keeps the old contents, if the store fails. */
  replace(contents: Uint8Array): boolean {
    const sum = crc16(0, contents, 0, contents.length);
    const record = new Uint8Array(HEADER + contents.length);
    record.set([VERSION, sum & 0xff, sum >> 8]);
    record.set(contents, HEADER);
    try {
      this.host.store?.write(REGION_KEY_PREFIX + this.shape.name, record);
    } catch (error) {
      this.host.warn(`The region ${this.shape.name} was not saved: ${String(error)}`);
      return false;
    }
    this.take(contents);
    this.onChange?.();
    return true;
  }

  private contentsOf(record: Uint8Array): Uint8Array {
    const sum = crc16(0, record, HEADER, record.length);
    if (record[0] !== VERSION || (record[1] | (record[2] << 8)) !== sum) {
      throw new Error("its record is damaged, or of another version.");
    }
    if (record.length - HEADER > this.shape.size) throw new Error("its record no longer fits.");
    return record.subarray(HEADER);
  }

  private take(contents: Uint8Array): void {
    this.bytes.set(contents);
    this.length = contents.length;
    this.crc = crc16(0, contents, 0, contents.length);
  }
}
