// Between the values of application code and the records that the tree takes.

import { decodeUtf8, writeUtf8 } from "../../bytes/utf8.ts";
import { type Value, ValueType } from "../../bytes/value.ts";
import { type ParameterShape, ParameterType } from "../model/shape.ts";
import { choiceIndex, Status } from "../state/values.ts";

/** Held in constants because XS may allocate a string each time it evaluates a literal. */
const TYPE_OF = Object.freeze({
  [ParameterType.boolean]: "boolean",
  [ParameterType.integer]: "number",
  [ParameterType.integer64]: "bigint",
  [ParameterType.real]: "number",
  [ParameterType.string]: "string",
  [ParameterType.octets]: "object",
  [ParameterType.enumeration]: "string",
  [ParameterType.trigger]: "undefined",
});

function chooseByName({ choices }: ParameterShape, name: unknown, value: Value): Status {
  for (let index = 0; index < choices.length; index++) {
    if (choices[index].name !== name) continue;
    value.setInteger(choices[index].number);
    return Status.ok;
  }
  return Status.outOfRange;
}

/** Fills `value`, with a string's bytes in `scratch`. Allocates only for a bigint. */
export function toValue(
  shape: ParameterShape,
  plain: unknown,
  value: Value,
  scratch: Uint8Array,
): Status {
  value.setNull();
  if (plain === null) return Status.ok;
  if (typeof plain !== TYPE_OF[shape.type]) return Status.wrongType;
  switch (shape.type) {
    case ParameterType.boolean:
      value.setBoolean(plain as boolean);
      break;
    case ParameterType.integer:
      if (!Number.isSafeInteger(plain)) return Status.wrongType;
      value.setInteger(plain as number);
      break;
    case ParameterType.integer64:
      if (BigInt.asIntN(64, plain as bigint) !== plain) return Status.outOfRange;
      value.setBigInt(plain);
      break;
    case ParameterType.real:
      value.setReal(plain as number);
      break;
    case ParameterType.string:
      value.setString(scratch, 0, writeUtf8(plain as string, scratch, 0, scratch.length));
      return value.end < 0 ? Status.tooLong : Status.ok;
    case ParameterType.octets:
      if (!(plain instanceof Uint8Array)) return Status.wrongType;
      value.setOctets(plain, 0, plain.length);
      break;
    case ParameterType.enumeration:
      return chooseByName(shape, plain, value);
  }
  return Status.ok;
}

/** The application's form of a valid value. Allocates for a string, octets or a bigint. */
export function fromValue(shape: ParameterShape, value: Readonly<Value>): unknown {
  if (shape.type === ParameterType.trigger) return undefined;
  if (value.type === ValueType.null) return null;
  switch (shape.type) {
    case ParameterType.boolean:
      return value.number !== 0;
    case ParameterType.integer:
    case ParameterType.real:
      return value.number;
    case ParameterType.integer64:
      return value.type === ValueType.integer ? value.toBigInt() : BigInt(value.number);
    case ParameterType.string:
      return decodeUtf8(value.bytes, value.start, value.end);
    case ParameterType.octets:
      return value.toPlain();
    case ParameterType.enumeration:
      return shape.choices[choiceIndex(shape, value.number)].name;
  }
}
