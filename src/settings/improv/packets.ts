// The packets of Improv over a serial line: https://www.improv-wifi.com/serial/

import { writeUtf8 } from "../../bytes/utf8.ts";
import type { Stream } from "../../ports/stream.ts";

export const PacketType = Object.freeze({ state: 1, error: 2, command: 3, result: 4 });

/** `stopped` is not in the specification. ESP Web Tools takes it for "there is no Wi-Fi to set". */
export const State = Object.freeze({ stopped: 0, ready: 2, provisioning: 3, provisioned: 4 });

export const ErrorState = Object.freeze({
  none: 0,
  invalidPacket: 1,
  unknownCommand: 2,
  unableToConnect: 3,
  badHostName: 5,
  unknown: 0xff,
});

export const Command = Object.freeze({
  wifiSettings: 1,
  state: 2,
  information: 3,
  hostName: 5,
  deviceName: 6,
});

/** A command and a result go on from `data` with their id, a second length, and their arguments. */
export const Offset = Object.freeze({
  type: 7,
  length: 8,
  data: 9,
  command: 9,
  argumentsLength: 10,
  arguments: 11,
});

/** "IMPROV", and the version. */
const HEADER = Object.freeze([0x49, 0x4d, 0x50, 0x52, 0x4f, 0x56, 1]);
const MAX_DATA_BYTES = 255;
const PACKET_BYTES = Offset.data + MAX_DATA_BYTES + 1;
const LINE_FEED = 10;

/** In ms. A client asks again after a second, and a packet that was cut must not swallow that. */
const LONGEST_GAP = 500;

/**
 * Finds packets among whatever else is on a line, and writes them. It allocates nothing. One array
 * serves both directions: the packet that comes in first, then the one that goes out.
 */
export class PacketLine {
  readonly bytes = new Uint8Array(2 * PACKET_BYTES);
  private filled = 0;
  private heardAt = 0;

  constructor(readonly stream: Stream) {}

  /** Where the data of the packet that has been read ends. */
  get dataEnd(): number {
    return Offset.data + this.bytes[Offset.length];
  }

  get isIntact(): boolean {
    return this.bytes[this.dataEnd] === this.checksum(0, this.dataEnd);
  }

  /** Returns true once a whole packet lies at the start of `bytes`. */
  read(now: number): boolean {
    const { bytes, stream } = this;
    if (now - this.heardAt > LONGEST_GAP) this.forget();
    while (stream.read(bytes, this.filled, this.filled + 1) > 0) {
      this.heardAt = now;
      const at = this.filled++;
      if (at < Offset.type && bytes[at] !== HEADER[at]) {
        bytes[0] = bytes[at];
        this.filled = bytes[0] === HEADER[0] ? 1 : 0;
      } else if (at > Offset.length && at === this.dataEnd) {
        return true;
      }
    }
    return false;
  }

  /** Makes way for the next packet, and wipes this one, since it may hold a password. */
  forget(): void {
    this.bytes.fill(0, 0, this.filled);
    this.filled = 0;
  }

  /** A packet of one byte: a state or an error. */
  report(type: number, value: number): void {
    this.bytes[PACKET_BYTES + Offset.data] = value;
    this.send(type, PACKET_BYTES + Offset.data + 1);
  }

  /** A text for which there is no room is left empty. */
  result(command: number, texts: readonly string[]): void {
    const { bytes } = this;
    const data = PACKET_BYTES + Offset.data;
    const first = PACKET_BYTES + Offset.arguments;
    let at = first;
    for (let index = 0; index < texts.length; index++) {
      const limit = data + MAX_DATA_BYTES - (texts.length - 1 - index);
      const end = Math.max(writeUtf8(texts[index], bytes, at + 1, limit), at + 1);
      bytes[at] = end - at - 1;
      at = end;
    }
    // ESP Web Tools drops a packet whose length looks like a line feed. An empty text mends that.
    if (at - data === LINE_FEED) bytes[at++] = 0;
    bytes[PACKET_BYTES + Offset.command] = command;
    bytes[PACKET_BYTES + Offset.argumentsLength] = at - first;
    this.send(PacketType.result, at);
  }

  private send(type: number, dataEnd: number): void {
    const { bytes } = this;
    for (let at = 0; at < Offset.type; at++) bytes[PACKET_BYTES + at] = HEADER[at];
    bytes[PACKET_BYTES + Offset.type] = type;
    bytes[PACKET_BYTES + Offset.length] = dataEnd - PACKET_BYTES - Offset.data;
    bytes[dataEnd] = this.checksum(PACKET_BYTES, dataEnd);
    this.stream.write(bytes, PACKET_BYTES, dataEnd + 1);
  }

  private checksum(start: number, end: number): number {
    let sum = 0;
    for (let at = start; at < end; at++) sum += this.bytes[at];
    return sum & 0xff;
  }
}
