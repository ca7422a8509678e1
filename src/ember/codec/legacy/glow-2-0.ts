import { application, context, Universal } from "../ber/tags.ts";
import { Dtd } from "../glow/dtd.ts";

/** The `number` of a command in Glow 2.0. */
export const LegacyCommand = Object.freeze({
  getDirectory: 32,
  subscribe: 1001,
  unsubscribe: 1002,
});

/** The numbers that can stand in place of an enumeration's text. */
export const Predefined = Object.freeze({ falseTrue: 1, offOn: 2 });

export const FORMULA_SEPARATOR = 0x3b;
export const LINE_FEED = 0x0a;

/** Each level of the tree takes three containers here, and two in later versions. */
export function legacyDepth(maxDepth: number): number {
  return Math.ceil(1.5 * maxDepth);
}

function declare(): Dtd {
  const { boolean, integer, real, string, set } = Universal;
  const list = { item: [context(0), "parameter", "node", "command", "streams"] } as const;
  const number = [application(0), integer] as const;
  const shared = {
    identifier: [application(1), string],
    description: [application(2), string],
    // The ASN.1 gives a node no online state, but the prose does.
    isOnline: [application(10), boolean],
    children: [application(16), "children"],
  } as const;

  // The prose swaps the tags of the two stream types, so either is read for both.
  return new Dtd({
    message: { tag: 0, fields: { root: [application(30), "elements"] } },
    elements: { tag: application(4), fields: list },
    children: { tag: application(4), fields: list },
    node: { tag: application(3), fields: { number, contents: [context(0), "nodeContents"] } },
    nodeContents: { tag: set, fields: shared },
    parameter: {
      tag: application(1),
      fields: { number, contents: [context(0), "parameterContents"] },
    },
    parameterContents: {
      tag: set,
      fields: {
        ...shared,
        value: [application(3), integer, real, string],
        minimum: [application(4), integer, real],
        maximum: [application(5), integer, real],
        /** isWriteable */
        access: [application(6), boolean],
        format: [application(7), string],
        enumeration: [application(8), string, integer],
        factor: [application(9), integer],
        formula: [application(11), string],
        step: [application(12), integer],
        default: [application(13), integer, real, string],
        /** isCommand */
        type: [application(14), boolean],
        streamIdentifier: [application(15), integer],
      },
    },
    // Its tag alone is not IMPLICIT, so a bare SEQUENCE may lie between it and its number.
    command: { tag: application(2), fields: { number, contents: [0, "command"] } },
    streams: {
      tag: application(6),
      otherTag: application(5),
      fields: { item: [context(0), "streamEntry"] },
    },
    streamEntry: {
      tag: application(5),
      fields: { streamIdentifier: [application(15), integer], value: [context(0), integer, real] },
    },
  });
}

/** The first DTD of Glow, from 2012. Its fields go by the names of their successors. */
export const GLOW_2_0 = declare();
