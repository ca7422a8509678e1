import { Data } from "../codec/descriptors.ts";
import { readUnsigned, unpaddedEnd } from "../codec/formats.ts";
import { peerAt, SERIAL_PEER } from "./peer.ts";

export const MAX_PASSWORD_BYTES = 32;
export const MAX_LOCATION_BYTES = 32;

/** Where each variable lies in the administrative page. This is also its stored format. */
export const Setting = Object.freeze({
  version: 0,
  reportAddress: 1,
  reportPort: 5,
  retryLimit: 7,
  retryInterval: 8,
  location: 10,
  password: 10 + MAX_LOCATION_BYTES,
  size: 10 + MAX_LOCATION_BYTES + MAX_PASSWORD_BYTES,
});

export const SETTINGS_VERSION = 1;

/** As the Report Address, 0.0.0.1 stands for the serial line. No datagram can be sent there. */
export const SERIAL_COLLECTOR = 1;

/** The variables of the administrative page, each in the format of its data object. */
export class Settings {
  readonly bytes: Uint8Array;

  constructor(initial: Uint8Array) {
    this.bytes = new Uint8Array(initial);
  }

  /** Where reports go, or `NOBODY`. */
  get collector(): number {
    const { bytes } = this;
    const address = readUnsigned(
      Data.reportAddress,
      bytes,
      Setting.reportAddress,
      Setting.reportPort,
    );
    if (address === SERIAL_COLLECTOR) return SERIAL_PEER;
    return peerAt(
      address,
      readUnsigned(Data.reportPort, bytes, Setting.reportPort, Setting.retryLimit),
    );
  }

  get retryLimit(): number {
    return this.bytes[Setting.retryLimit];
  }

  get retryInterval(): number {
    return readUnsigned(Data.retryInterval, this.bytes, Setting.retryInterval, Setting.location);
  }

  /** Takes as long wherever the first difference lies. With no password set, none is right. */
  isPassword(offered: Uint8Array, start: number, end: number): boolean {
    let difference = 0;
    for (let index = 0; index < MAX_PASSWORD_BYTES; index++) {
      const byte = start + index < end ? offered[start + index] : 0;
      difference |= byte ^ this.bytes[Setting.password + index];
    }
    const length = unpaddedEnd(offered, start, end) - start;
    return difference === 0 && length > 0 && length <= MAX_PASSWORD_BYTES;
  }
}
