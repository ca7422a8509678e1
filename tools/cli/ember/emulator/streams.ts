import { Value } from "../../../../src/bytes/value.ts";
import { toValue } from "../../../../src/ember/codec/glow/encode.ts";
import type { GlowMessage } from "../../../../src/ember/codec/glow/message.ts";
import { formatSize, isStreamFormat } from "../../../../src/ember/codec/glow/stream-format.ts";
import { writePacked } from "../../../../src/ember/codec/glow/stream-format.ts";
import type { Element } from "../../../../src/ember/service/client/element.ts";

/** A descriptor that points beyond this is taken for a mistake. */
const MAX_PACK_BYTES = 1 << 16;

function pack(members: readonly Element[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(MAX_PACK_BYTES));
  let length = 0;
  for (const { contents } of members) {
    const { format = 0, offset = 0 } = contents.streamDescriptor ?? {};
    const end = offset + formatSize(format);
    if (!isStreamFormat(format) || offset < 0 || end > MAX_PACK_BYTES) continue;
    const value = toValue(contents.value ?? 0n, new Value());
    // Either half of the record may be the one that the format wants.
    const { number } = value;
    if (typeof contents.value === "number") value.setInteger(Math.round(number)).number = number;
    writePacked(format, value, view, offset);
    length = Math.max(length, end);
  }
  return new Uint8Array(view.buffer).slice(0, length);
}

/** The present values of some streams, packed where their parameters say so. */
export function streamMessage(streams: Iterable<readonly Element[]>): GlowMessage {
  return {
    streams: Array.from(streams, (members) => {
      const { streamIdentifier, streamDescriptor, value } = members[0].contents;
      return { streamIdentifier, value: streamDescriptor ? pack(members) : (value ?? 0n) };
    }),
  };
}
