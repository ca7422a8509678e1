import { json } from "node:stream/consumers";
import { getHeapSnapshot, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");

/** The bytes of this process's objects and buffers that outlast a collection. */
export function heldBytes(): number {
  // Buffers are freed only by the collection after the one that finds them dead.
  collect();
  collect();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Compiled code, what V8 keeps to undo it, and its descriptions of objects' layouts. */
const ENGINE_TYPES = ["code", "hidden", "object shape"];

/** Slower, but without V8's own records, which grow as it optimises ever rarer paths. */
export async function dataBytes(): Promise<number> {
  const { snapshot, nodes }: any = await json(getHeapSnapshot());
  const { node_fields: fields, node_types: types } = snapshot.meta;
  const [type, size] = [fields.indexOf("type"), fields.indexOf("self_size")];
  let sum = 0;
  for (let at = 0; at < nodes.length; at += fields.length) {
    if (!ENGINE_TYPES.includes(types[type][nodes[at + type]])) sum += nodes[at + size];
  }
  return sum;
}
