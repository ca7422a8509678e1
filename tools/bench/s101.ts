import { deepStrictEqual } from "node:assert";
import { S101Reader, S101Writer, Variant } from "cinderwire/ember";
import { S101Codec } from "emberplus-connection";
import type { Benchmark } from "./benchmark.ts";
import { bigPayload } from "./corpus.ts";
import { race } from "./race.ts";

type Take = (bytes: Uint8Array, start: number, end: number) => void;

const discard: Take = () => undefined;

/** The peer returns its whole result, so ours is also copied together, into room that is kept. */
function joining(produce: (take: Take) => void, room: number): () => void {
  const whole = new Uint8Array(room);
  let filled = 0;
  const take: Take = (bytes, start, end) => {
    whole.set(bytes.subarray(start, end), filled);
    filled += end - start;
  };
  return () => {
    filled = 0;
    produce(take);
  };
}

/** Joins all that `produce` hands over. */
export function gather(produce: (take: Take) => void): Buffer {
  const pieces: Uint8Array[] = [];
  produce((bytes, start, end) => pieces.push(Buffer.from(bytes.subarray(start, end))));
  return Buffer.concat(pieces);
}

export function frame(writer: S101Writer, payload: Uint8Array, take: Take): void {
  for (let at = 0; at < payload.length;) {
    at = writer.packet(Variant.escaped, payload, at, payload.length, at === 0, true);
    take(writer.bytes, writer.start, writer.end);
  }
}

export function deframe(reader: S101Reader, wire: Uint8Array, take: Take): void {
  for (let at = 0; at < wire.length;) {
    at = reader.read(wire, at, wire.length);
    if (reader.ready) take(reader.bytes, reader.start, reader.end);
  }
}

/** The peer's codec, which would otherwise decode each message that it has put together. */
function peerDeframer(take: Take): S101Codec {
  const handleEmberPacket = (payload: Buffer): void => take(payload, 0, payload.length);
  const codec = new S101Codec();
  Object.assign(codec, { handleEmberPacket });
  return codec;
}

export const s101Benchmarks: Benchmark[] = [
  {
    name: "s101-deframe",
    target: { least: 8 },
    run() {
      const payload = bigPayload();
      const [reader, codec] = [new S101Reader(), peerDeframer(discard)];
      const wire = Buffer.concat(codec.encodeBER(payload));
      const fromUs = gather((take) => deframe(reader, wire, take));
      const fromPeer = gather((take) => peerDeframer(take).dataIn(wire));
      deepStrictEqual([fromUs, fromPeer], [payload, payload]);
      const ours = joining((take) => deframe(reader, wire, take), payload.length);
      return race(ours, () => codec.dataIn(wire), payload.length / 1e6, "MB/s");
    },
  },
  {
    name: "s101-frame",
    target: { least: 10 },
    run() {
      const payload = bigPayload();
      const [writer, codec] = [new S101Writer(), new S101Codec()];
      // The two cut their packets at different lengths, so each reads what the other wrote.
      const ourWire = gather((take) => frame(writer, payload, take));
      const peerWire = Buffer.concat(codec.encodeBER(payload));
      const fromUs = gather((take) => peerDeframer(take).dataIn(ourWire));
      const fromPeer = gather((take) => deframe(new S101Reader(), peerWire, take));
      deepStrictEqual([fromUs, fromPeer], [payload, payload]);
      const ours = joining((take) => frame(writer, payload, take), ourWire.length);
      return race(ours, () => codec.encodeBER(payload), payload.length / 1e6, "MB/s");
    },
  },
];
