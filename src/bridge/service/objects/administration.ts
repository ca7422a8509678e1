import { equal } from "../../../bytes/kernels/copy.ts";
import { loadRecord, type RecordFormat, seal } from "../../../device/persistence/record.ts";
import type { Host } from "../../../ports/host.ts";
import { Data, Group } from "../../codec/descriptors.ts";
import { pad, readUnsigned, unpaddedEnd } from "../../codec/formats.ts";
import { MAX_DATA_BYTES } from "../../codec/layout.ts";
import type { Engine } from "../../engine/engine.ts";
import { Attribute, entry, type MibEntry, type MibPart, Part } from "../../engine/mib.ts";
import { READ_WRITE } from "../../engine/mib.ts";
import { MAX_LOCATION_BYTES, MAX_PASSWORD_BYTES, Setting } from "../../engine/settings.ts";

export const PAGE_KEY = "bridge";

const FORMAT: RecordFormat = Object.freeze({
  key: PAGE_KEY,
  version: 1,
  title: "bridge's settings",
  isWellFormed: (contents: Uint8Array) => contents.length === 2 * Setting.size,
});

const TIME_BYTES = 4;
export const MIN_RETRY_INTERVAL = 10;

const GUARDED = READ_WRITE | Attribute.password;

/** What Read Administration returns, in order. */
const PAGE = Object.freeze(
  [
    entry(Part.administration, Data.deviceName, Attribute.read, MAX_DATA_BYTES),
    entry(Part.administration, Data.clock, Attribute.read, TIME_BYTES),
    entry(Part.administration, Data.location, GUARDED, MAX_LOCATION_BYTES, Setting.location),
    entry(Part.administration, Data.reportAddress, GUARDED, 4, Setting.reportAddress),
    entry(Part.administration, Data.reportPort, GUARDED, 2, Setting.reportPort),
    entry(Part.administration, Data.retryLimit, GUARDED, 1, Setting.retryLimit),
    entry(Part.administration, Data.retryInterval, GUARDED, 2, Setting.retryInterval),
  ].map((each) => Object.freeze(each)),
);

export function administrationEntries(): MibEntry[] {
  const guardedWrite = Attribute.write | Attribute.password;
  return [
    ...PAGE,
    entry(Part.administration, Data.clock, guardedWrite, TIME_BYTES),
    entry(
      Part.administration,
      Data.newPassword,
      guardedWrite,
      MAX_PASSWORD_BYTES,
      Setting.password,
    ),
    entry(Part.administration, Group.readAdministration, Attribute.password),
    entry(Part.administration, Group.saveAdministration, Attribute.password),
  ];
}

/** What the definition says. */
export interface AdministrationDefaults {
  readonly deviceName: Uint8Array;
  readonly page: Uint8Array;
}

/**
 * The administrative page and the real-time clock. The store holds the saved page followed by the
 * definition's, so that new firmware with other settings, such as a new password, takes over.
 */
export class Administration implements MibPart {
  /** The time at which the host's clock read zero, once a peer has set the clock. */
  private origin: number | undefined = undefined;

  constructor(
    private readonly engine: Engine,
    private readonly host: Host,
    private readonly defaults: AdministrationDefaults,
  ) {
    try {
      const saved = loadRecord(host, FORMAT);
      if (saved && equal(defaults.page, 0, Setting.size, saved, Setting.size)) {
        engine.settings.bytes.set(saved.subarray(0, Setting.size));
      }
    } catch (error) {
      host.warn(`The bridge's settings were not read, so it uses its defaults: ${String(error)}`);
    }
  }

  /** Seconds since 1970 in UTC. */
  get time(): number {
    const { origin } = this;
    return Math.floor((origin === undefined ? Date.now() : origin + this.engine.now) / 1000);
  }

  read({ descriptor, address, length }: MibEntry): void {
    const { outbound, settings } = this.engine;
    const { bytes } = settings;
    const { deviceName } = this.defaults;
    if (descriptor === Data.deviceName) {
      outbound.text(descriptor, deviceName, 0, Math.min(deviceName.length, length));
    } else if (descriptor === Data.clock) {
      outbound.integer(descriptor, this.time, length);
    } else if (descriptor === Data.location) {
      outbound.text(descriptor, bytes, address, unpaddedEnd(bytes, address, address + length));
    } else {
      outbound.data(descriptor, bytes, address, address + length);
    }
  }

  write(target: MibEntry, bytes: Uint8Array, start: number, end: number): boolean {
    const { descriptor, address, length } = target;
    const number = readUnsigned(descriptor, bytes, start, end);
    if (descriptor === Data.retryInterval && number < MIN_RETRY_INTERVAL) return false;
    // No password is ever right while it is empty, so nobody could undo that.
    if (descriptor === Data.newPassword && number === 0) return false;
    if (descriptor === Data.clock) this.origin = number * 1000 - this.engine.now;
    else pad(descriptor, bytes, start, end, this.engine.settings.bytes, address, length);
    return true;
  }

  execute({ descriptor }: MibEntry): boolean {
    if (descriptor === Group.saveAdministration) return this.save();
    this.engine.outbound.group(Group.administration);
    for (let index = 0; index < PAGE.length; index++) this.read(PAGE[index]);
    this.engine.outbound.close();
    return true;
  }

  private save(): boolean {
    const { store } = this.host;
    const pages = new Uint8Array(2 * Setting.size);
    pages.set(this.engine.settings.bytes);
    pages.set(this.defaults.page, Setting.size);
    try {
      store?.write(FORMAT.key, seal(FORMAT, pages));
      return store !== undefined;
    } catch (error) {
      this.host.warn(`The bridge's settings were not saved: ${String(error)}`);
      return false;
    }
  }
}
