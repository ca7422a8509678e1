import { NONE } from "../../../bytes/bit-set.ts";
import { copy, equal } from "../../../bytes/kernels/copy.ts";
import { loadRecord, type RecordFormat, seal } from "../../../device/persistence/record.ts";
import { crc16 } from "../../../onewire/codec/crc.ts";
import type { Host } from "../../../ports/host.ts";
import { Data, Group } from "../../codec/descriptors.ts";
import { DATA_HEADER, dataEnd, dataLength, MAX_DATA_BYTES } from "../../codec/layout.ts";
import type { Engine } from "../../engine/engine.ts";
import { argument, Attribute, entry, type MibEntry, type MibPart, Part } from "../../engine/mib.ts";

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
class Region {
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

export function regionEntries(): MibEntry[] {
  const functions = [Group.download, Group.verify, Group.upload, Group.listRegions];
  return [
    ...functions.map((group) => entry(Part.regions, group, Attribute.password)),
    argument(Data.regionName, MAX_DATA_BYTES),
    argument(Data.regionData, MAX_DATA_BYTES),
    argument(Data.regionOffset, 2),
    argument(Data.regionLength, 2),
    argument(Data.regionCrc, 2),
  ];
}

/** Download, verification and upload. A download counts only once it has been verified. */
export class Regions implements MibPart {
  readonly all: readonly Region[];
  private readonly staging: Uint8Array;
  /** The region whose next contents lie in `staging[0, stagedLength)`. */
  private staged: Region | undefined = undefined;
  private stagedLength = 0;

  constructor(
    private readonly engine: Engine,
    host: Host,
    shapes: readonly RegionShape[],
  ) {
    this.all = shapes.map((shape) => new Region(shape, host));
    this.staging = new Uint8Array(Math.max(...shapes.map((shape) => shape.size)));
  }

  execute({ descriptor }: MibEntry): boolean {
    if (descriptor === Group.listRegions) {
      for (let index = 0; index < this.all.length; index++) this.describe(this.all[index], NONE);
      return true;
    }
    const region = this.namedRegion();
    if (!region) return false;
    if (descriptor === Group.verify) return this.verify(region);
    const offset = this.engine.parser.unsigned(Data.regionOffset, 2);
    if (offset === NONE) return false;
    if (descriptor === Group.download) return this.download(region, offset);
    if (offset <= region.length) this.describe(region, offset);
    return offset <= region.length;
  }

  private namedRegion(): Region | undefined {
    const { parser } = this.engine;
    const at = parser.argument(Data.regionName);
    for (let index = 0; at !== NONE && index < this.all.length; index++) {
      const { identifier } = this.all[index].shape;
      if (identifier.length !== dataLength(parser.bytes, at)) continue;
      if (equal(identifier, 0, identifier.length, parser.bytes, at + DATA_HEADER)) {
        return this.all[index];
      }
    }
    return undefined;
  }

  /** Offset 0 starts afresh. Each later piece follows on from those before, or repeats one. */
  private download(region: Region, offset: number): boolean {
    const { parser } = this.engine;
    const { bytes } = parser;
    const at = parser.argument(Data.regionData);
    if (at === NONE || offset + dataLength(bytes, at) > region.shape.size) return false;
    if (offset > 0 && (region !== this.staged || offset > this.stagedLength)) return false;
    const end = copy(bytes, at + DATA_HEADER, dataEnd(bytes, at), this.staging, offset);
    this.staged = region;
    this.stagedLength = offset === 0 ? end : Math.max(end, this.stagedLength);
    return true;
  }

  /** Puts a download that matches in place. With none under way, checks what is in place. */
  private verify(region: Region): boolean {
    const { parser } = this.engine;
    const length = parser.unsigned(Data.regionLength, 2);
    const sum = parser.unsigned(Data.regionCrc, 2);
    const complete = length === 0 || (region === this.staged && length === this.stagedLength);
    if (complete && sum === crc16(0, this.staging, 0, length)) {
      if (!region.replace(this.staging.subarray(0, length))) return false;
      if (region === this.staged) this.staged = undefined;
    } else if (region === this.staged || length !== region.length || sum !== region.crc) {
      return false;
    }
    this.describe(region, NONE);
    return true;
  }

  /** With an offset, adds as much of the contents from there as fits. */
  private describe(region: Region, offset: number): void {
    const { outbound } = this.engine;
    const { identifier, size } = region.shape;
    outbound
      .group(Group.region)
      .text(Data.regionName, identifier, 0, identifier.length)
      .integer(Data.regionSize, size, 2)
      .integer(Data.regionLength, region.length, 2)
      .integer(Data.regionCrc, region.crc, 2);
    if (offset !== NONE && offset < region.length) {
      outbound.integer(Data.regionOffset, offset, 2);
      const room = Math.max(1, Math.min(outbound.room - DATA_HEADER, MAX_DATA_BYTES));
      outbound.data(Data.regionData, region.bytes, offset, Math.min(offset + room, region.length));
    }
    outbound.close();
  }
}
