// Answers to GetDirectory, with the same allowances for peers as the provider makes.

import type { GlowElement, GlowMessage } from "../../../../src/ember/codec/glow/message.ts";
import { JAVASCRIPT_PEERS_VERSION } from "../../../../src/ember/codec/s101/format.ts";
import { TEMPLATES_VERSION } from "../../../../src/ember/codec/s101/format.ts";
import type { Element } from "../../../../src/ember/service/client/element.ts";

/** Consumers from before templates throw on a reference, a NULL or an inline location. */
function forOlderConsumer(described: GlowElement, { contents, numbers }: Element): GlowElement {
  // Listed without any contents, a node looks to emberplus-connection like an empty directory.
  if (!("contents" in described)) {
    return described.kind === "node" ? { ...described, contents: { isOnline: true } } : described;
  }
  const { parametersLocation: location } = contents;
  const parametersLocation = typeof location === "number" ? [...numbers, location] : location;
  const known = Object.entries({ ...contents, parametersLocation }).filter(
    ([name, value]) => name !== "templateReference" && value !== null,
  );
  return { ...described, contents: Object.fromEntries(known) };
}

function qualified(described: GlowElement, { numbers }: Element): GlowElement {
  return { ...described, number: undefined, path: [...numbers] } as GlowElement;
}

function leadsToLeaves({ kind, children }: Element): boolean {
  return kind === "node" ? children.some(leadsToLeaves) : kind !== "template";
}

/**
 * It gives all fields, whatever the mask. `isEcho` says that the request repeated the element's
 * contents, which tells emberplus-connection from node-emberplus.
 */
export function directoryOf(element: Element, version: number, isEcho: boolean): GlowMessage {
  const isOlder = version < TEMPLATES_VERSION;
  const adapt = (described: GlowElement, of: Element): GlowElement =>
    isOlder ? forOlderConsumer(described, of) : described;
  const listed = element.children.filter(({ kind }) => !isOlder || kind !== "template");
  const describe = (child: Element): GlowElement =>
    adapt(child.kind === "template" ? child.describeFully() : child.describe(), child);
  if (!element.parent) return { elements: listed.map(describe) };

  // node-emberplus walks whatever is at the top of a reply, so a parent or an empty node traps it.
  const isFlat = element.kind === "node" && !isEcho && version === JAVASCRIPT_PEERS_VERSION;
  const flat = isFlat ? listed.filter(leadsToLeaves) : [];
  if (flat.length > 0) return { elements: flat.map((child) => qualified(describe(child), child)) };

  // An empty node answers with its bare path. Of the others, emberplus-connection awaits a list.
  const isNode = element.kind === "node";
  const own = isNode ? { kind: element.kind } : adapt(element.describeFully(), element);
  const hasList = listed.length > 0 || (isEcho && !isNode && element.kind !== "parameter");
  const whole = { ...own, ...(hasList && { children: listed.map(describe) }) };
  return { elements: [qualified(whole, element)] };
}
