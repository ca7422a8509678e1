import { S101Reader } from "../../src/ember/s101/reader.ts";
import { S101Writer } from "../../src/ember/s101/writer.ts";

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
