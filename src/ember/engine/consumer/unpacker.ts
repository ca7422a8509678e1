import { NONE } from "../../../bytes/bit-set.ts";
import { Value, ValueType } from "../../../bytes/value.ts";
import { FORMAT_FLOAT, FORMAT_LITTLE_ENDIAN } from "../../codec/glow/stream-format.ts";
import { FORMAT_SIGNED, formatSize, isStreamFormat } from "../../codec/glow/stream-format.ts";

const WIDEST = 8;

/** Takes single values out of packed streams, in every format of the DTD. */
export class Unpacker {
  private readonly value = new Value();
  private readonly view = new DataView(new ArrayBuffer(WIDEST));

  /**
   * A parameter's value in a stream entry, lent until the next call, or undefined if it is not
   * there. `format` is `NONE` for a parameter without a stream descriptor.
   */
  valueIn(entry: Readonly<Value>, format: number, offset: number): Readonly<Value> | undefined {
    if (format === NONE || entry.type !== ValueType.octets) return entry;
    const { value, view } = this;
    const size = formatSize(format);
    const start = entry.start + offset;
    if (!isStreamFormat(format) || offset < 0 || start + size > entry.end) return undefined;

    // The bytes go to the low end of a big-endian 64-bit number.
    const little = (format & FORMAT_LITTLE_ENDIAN) !== 0;
    const signed = (format & FORMAT_SIGNED) !== 0;
    const fill = signed && entry.bytes[little ? start + size - 1 : start] >= 0x80 ? 0xff : 0;
    for (let index = 0; index < WIDEST; index++) {
      const at = little ? start + index : start + size - 1 - index;
      view.setUint8(WIDEST - 1 - index, index < size ? entry.bytes[at] : fill);
    }
    if (format & FORMAT_FLOAT) {
      return value.setReal(size === WIDEST ? view.getFloat64(0) : view.getFloat32(WIDEST - size));
    }
    value.setHalves(view.getInt32(0), view.getUint32(4));
    // Glow's integers are signed, so the upper half of the unsigned range needs a real.
    return signed || value.high >= 0 ? value : value.setReal(value.number + 2 ** 64);
  }
}
