import { Format, formatDescriptor, formatOf, isGroup } from "../descriptor.ts";
import { Data } from "../descriptors.ts";
import { completeMessage, Flaw, MAX_DEPTH } from "../layout.ts";
import { MessageReader, Token } from "../reader.ts";
import { Dictionary } from "./dictionary.ts";
import { formatValue, integerOf, isPrintable } from "./print-value.ts";

const INDENT = "    ";

/** One object of a decoded message. A group has `objects`, and a data object has `data`. */
export interface MessageObject {
  readonly descriptor: number;
  readonly data?: Uint8Array;
  readonly objects?: readonly MessageObject[];
}

function explain(flaw: Flaw): string {
  if (flaw === Flaw.truncated) return "it ends in the middle of an object";
  if (flaw === Flaw.unclosed) return "a group has no end marker";
  if (flaw === Flaw.unopened) return "an end marker has no group";
  return `its groups are nested more than ${MAX_DEPTH} deep`;
}

/** Allocates the tree of a message's objects. Throws if the message is not well formed. */
export function decodeMessage(message: Uint8Array): MessageObject[] {
  const reader = new MessageReader();
  const complete = completeMessage(message);
  const flaw = reader.open(complete, 0, complete.length);
  if (flaw) throw new Error(`This is no message: ${explain(flaw)}. Check that it is complete.`);
  const open: MessageObject[][] = [[]];
  for (let token = reader.next(); token !== Token.end; token = reader.next()) {
    const { descriptor, start, end } = reader;
    const siblings = open[open.length - 1];
    if (token === Token.data) {
      siblings.push({ descriptor, data: Uint8Array.from(message.subarray(start, end)) });
    } else if (token === Token.group) {
      const objects: MessageObject[] = [];
      siblings.push({ descriptor, objects });
      open.push(objects);
    } else {
      open.pop();
    }
  }
  return open[0];
}

/** A name comes from a peer, so it is used only if it is plain text that reads back the same. */
export function nameOf(descriptor: number, dictionary: Dictionary): string {
  const name = dictionary.describe(descriptor)?.name ?? "";
  const plain = /^[A-Za-z_][^(){}]*$/.test(name) && Array.from(name).every(isPrintable);
  const found = dictionary.find(name.trim(), isGroup(descriptor) ? "group" : "data");
  return plain && found === descriptor ? name : formatDescriptor(descriptor);
}

/** What the digits do not show: the object that a descriptor names, or a scaled number. */
function remark(descriptor: number, data: Uint8Array, dictionary: Dictionary): string {
  const known = dictionary.describe(descriptor);
  const value = Number(integerOf(descriptor, data, known));
  if (descriptor === Data.descriptor && data.length === 2)
    return `  # ${nameOf(value, dictionary)}`;
  const scaled = known?.scale && known.scale !== 1 && formatOf(descriptor) !== Format.password;
  return scaled ? `  # ${value / (known.scale ?? 1)}` : "";
}

/** The lines of some objects. `decodeMessage` has bounded their depth. */
export function formatObjects(objects: readonly MessageObject[], dictionary: Dictionary): string[] {
  return objects.flatMap(({ descriptor, data, objects: inner = [] }) => {
    const name = nameOf(descriptor, dictionary);
    if (!data) {
      const lines = formatObjects(inner, dictionary).map((line) => INDENT + line);
      return [`{G: ${name}} [`, ...lines, "]"];
    }
    const header = `{D: ${name} (${data.length})}`;
    if (data.length === 0) return [header];
    const value = formatValue(descriptor, data, dictionary.describe(descriptor));
    return [`${header} ${value}${remark(descriptor, data, dictionary)}`];
  });
}

/** A message in the indented notation of §7. Throws if it is not well formed. */
export function formatMessage(message: Uint8Array, dictionary = new Dictionary()): string {
  return formatObjects(decodeMessage(message), dictionary).join("\n");
}
