// A line's node. Control systems store numbers, so new elements go last.

import { node, type NodeDefinition } from "../device/definition/node.ts";
import { boolean, integer, octets, string } from "../device/definition/parameter.ts";
import { MAX_SLOTS, NAME_BYTES } from "../sacn/codec/layout.ts";
import { receiveSettings } from "../sacn/engine/receiver/options.ts";
import { lossSettings, prioritySetting } from "../sacn/service/setting-elements.ts";
import { universeSetting } from "../sacn/service/setting-elements.ts";
import { counter } from "../sacn/service/status-elements.ts";
import type { DmxInputLine, DmxOptions, DmxOutputLine } from "./options.ts";

export type AnyLine = DmxInputLine | DmxOutputLine;

export const ON_LOSS: readonly string[] = Object.freeze(["stop", "hold", "fade"]);

/** What stands between two names in `sources`. */
export const SEPARATOR_BYTES = ", ".length;

/** By this a page knows a node that has `levels` and `sources`. */
const LINE_SCHEMA = "cinderwire.dmx.line";

/** The position of each element in a line's node. Those below 0 count from its end. */
export const LineElement = Object.freeze({
  universe: 0,
  active: 1,
  packets: 2,
  dropped: 3,
  levels: -2,
  sources: -1,
});

export function lineNode({ direction, universe }: AnyLine): NodeDefinition {
  const children = {
    universe: integer({ default: universe }),
    active: boolean(),
    packets: counter(),
    dropped: counter(),
  };
  return node(children, { description: `DMX512 ${direction}` });
}

export function adjustableLineNode(
  line: AnyLine,
  options: DmxOptions<string, string>,
): NodeDefinition {
  const locked = lineNode(line);
  const isOutput = line.direction === "output";
  // No longer than the levels, since the longest value sizes the buffers of every Ember+ session.
  const nameBytes = receiveSettings(options).maxSources * (NAME_BYTES + SEPARATOR_BYTES);
  const children = {
    ...locked.children,
    universe: universeSetting(line.universe),
    ...(isOutput
      ? lossSettings(ON_LOSS, line)
      : { priority: prioritySetting(options, line.universe) }),
    levels: octets({ maxBytes: isOutput ? (line.slots ?? MAX_SLOTS) : MAX_SLOTS }),
    sources: string({ maxBytes: isOutput ? Math.min(nameBytes, MAX_SLOTS) : 1 }),
  };
  return node(children, { ...locked.options, schemas: [LINE_SCHEMA] });
}
