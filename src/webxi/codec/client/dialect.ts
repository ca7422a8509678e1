// Where a Type 2245 differs from the document, these give the document's form.
import { isObject, type JsonValue } from "../json/plain.ts";

/** A meter shows a branch that is not expanded as `{}`, and the document as null. */
export function withNullBranches(node: JsonValue): JsonValue {
  if (!isObject(node)) return node;
  const unexpanded = (child: JsonValue): boolean =>
    isObject(child) && Object.keys(child).length === 0;
  return Object.fromEntries(
    Object.entries(node).map(([name, child]) => [name, unexpanded(child) ? null : child]),
  );
}

/** A meter gives Flags as one string, and the document as a list. Changes `tree` in place. */
export function withFlagLists(tree: JsonValue): JsonValue {
  const nodes = [tree];
  for (const node of nodes) {
    if (!isObject(node)) continue;
    const { Metadata: metadata, ...children } = node;
    if (isObject(metadata) && typeof metadata.Flags === "string") {
      metadata.Flags = metadata.Flags.match(/\w+/g) ?? [];
    }
    for (const child of Object.values(children)) nodes.push(child);
  }
  return tree;
}
