import { copy, equal } from "../bytes/kernels/copy.ts";
import { Value, ValueType } from "../bytes/value.ts";

function hasBytes({ type }: Readonly<Value>): boolean {
  return type === ValueType.string || type === ValueType.octets;
}

/** A value with room of its own, so that it outlasts the buffer that it was read from. */
export class HeldValue extends Value {
  constructor(maxBytes: number) {
    super();
    this.bytes = new Uint8Array(maxBytes);
  }

  /** Returns false, and changes nothing, if the value does not fit. */
  hold(value: Readonly<Value>): boolean {
    if (hasBytes(value)) {
      if (value.end - value.start > this.bytes.length) return false;
      this.end = copy(value.bytes, value.start, value.end, this.bytes, 0);
    }
    this.type = value.type;
    this.number = value.number;
    this.high = value.high;
    this.low = value.low;
    return true;
  }
}

/** Whether two values say the same. Peers mix up the types of numbers, so those do not count. */
export function isSameValue(left: Readonly<Value>, right: Readonly<Value>): boolean {
  if (hasBytes(left) || hasBytes(right)) {
    if (left.type !== right.type || left.end - left.start !== right.end - right.start) return false;
    return equal(left.bytes, left.start, left.end, right.bytes, right.start);
  }
  if (left.type === ValueType.null || right.type === ValueType.null) {
    return left.type === right.type;
  }
  if (left.type === ValueType.integer && right.type === ValueType.integer) {
    return left.high === right.high && left.low === right.low;
  }
  return left.number === right.number || (Number.isNaN(left.number) && Number.isNaN(right.number));
}
