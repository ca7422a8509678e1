import { crc } from "../../src/bytes/kernels/crc.ts";
import { CRC_SEED, CRC_TABLE } from "../../src/ember/codec/s101/format.ts";
import { S101Reader } from "../../src/ember/codec/s101/reader.ts";
import { S101Writer } from "../../src/ember/codec/s101/writer.ts";
import { escape } from "../../src/ember/kernels/escape.ts";
import { toHex } from "./hex.ts";

/** The frames of one message. */
export function framesOf(payload, variant: any = 1) {
  const writer = new S101Writer();
  const frames: Uint8Array[] = [];
  let at = 0;
  do {
    at = writer.packet(variant, payload, at, payload.length, at === 0, true);
    frames.push(writer.bytes.slice(0, writer.end));
  } while (at < payload.length);
  return frames;
}

/** The frames and faults in some bytes, which are read in pieces of `step`. */
export function deframe(bytes, step = Infinity, reader = new S101Reader()) {
  const seen: any[] = [];
  for (let at = 0; at < bytes.length;) {
    at = reader.read(bytes, at, Math.min(bytes.length, at + step));
    const { command, variant, first, last, version, fault } = reader;
    const payload = reader.bytes.slice(reader.start, reader.end);
    if (reader.ready) seen.push({ command, variant, first, last, version, payload });
    else if (fault) seen.push({ fault });
  }
  return seen;
}

/** The hex of an escaped frame with any contents. */
export function escapedFrame(contents) {
  const sum = ~crc(CRC_TABLE, CRC_SEED, contents, 0, contents.length);
  const whole = Uint8Array.of(...contents, sum, sum >> 8);
  const escaped = new Uint8Array(2 * whole.length);
  return `fe${toHex(escaped.subarray(0, escape(whole, 0, whole.length, escaped, 0)))}ff`;
}
