import { loadRecord, type RecordFormat, seal } from "../../../device/persistence/record.ts";
import { crc16 } from "../../../onewire/codec/crc.ts";
import type { Host } from "../../../ports/host.ts";

export const REGION_KEY_PREFIX = "bridge-";

export interface RegionShape {
  readonly name: string;
  readonly identifier: Uint8Array;
  readonly size: number;
}

function formatOf({ name, size }: RegionShape): RecordFormat {
  return {
    key: REGION_KEY_PREFIX + name,
    version: 1,
    title: `region ${name}`,
    isWellFormed: (contents) => contents.length <= size,
  };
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
      const stored = loadRecord(host, formatOf(shape));
      if (stored) this.take(stored);
    } catch (error) {
      host.warn(`The region ${shape.name} starts empty. Download it again. ${String(error)}`);
    }
  }

  /** Returns false, and keeps the old contents, if the store fails. */
  replace(contents: Uint8Array): boolean {
    const format = formatOf(this.shape);
    try {
      this.host.store?.write(format.key, seal(format, contents));
    } catch (error) {
      this.host.warn(`The region ${this.shape.name} was not saved: ${String(error)}`);
      return false;
    }
    this.take(contents);
    this.onChange?.();
    return true;
  }

  private take(contents: Uint8Array): void {
    this.bytes.set(contents);
    this.length = contents.length;
    this.crc = crc16(0, contents, 0, contents.length);
  }
}
