// The settings of patches. Each has the name of the option that gives its default.

import { setting } from "../../device/adjustable.ts";
import type { Children } from "../../device/definition/element.ts";
import { node } from "../../device/definition/node.ts";
import { enumeration, integer } from "../../device/definition/parameter.ts";
import type { ParameterDefinition } from "../../device/definition/parameter.ts";
import { MAX_SLOTS } from "../codec/layout.ts";
import { DEFAULT_PRIORITY, MAX_PRIORITY, MAX_UNIVERSE } from "../codec/parameters.ts";
import { MAX_LOSS_TIME } from "./inputs.ts";
import type { SacnOptions, SlotBinding } from "./options.ts";
import type { Placement } from "./placement.ts";

type AnyOptions = SacnOptions<string, string>;

export function universeSetting(universe: number): ParameterDefinition<number> {
  return setting(integer({ min: 1, max: MAX_UNIVERSE, default: universe }));
}

export function prioritySetting(
  { universes }: AnyOptions,
  universe: number,
): ParameterDefinition<number> {
  const priority = universes?.[universe]?.priority ?? DEFAULT_PRIORITY;
  return setting(integer({ min: 0, max: MAX_PRIORITY, default: priority }));
}

/** The first of `choices` applies unless `onLoss` is given. */
export function lossSettings(
  choices: readonly string[],
  { onLoss = choices[0], holdTime = 0, fadeTime = 0 }: Partial<Placement>,
): Children {
  const time = { min: 0, max: MAX_LOSS_TIME, unit: "ms" };
  return {
    onLoss: setting(enumeration(choices, { default: onLoss })),
    holdTime: setting(integer({ ...time, default: holdTime })),
    fadeTime: setting(integer({ ...time, default: fadeTime })),
  };
}

function spotSettings({ universe, slot }: SlotBinding): Children {
  return {
    universe: universeSetting(universe),
    slot: setting(integer({ min: 1, max: MAX_SLOTS, default: slot })),
  };
}

/** `children` with `leaves` added in the node at the end of a path, which may be new. */
function withPath(children: Children, [name, ...rest]: string[], leaves: Children): Children {
  if (name === undefined) return { ...children, ...leaves };
  const known = children[name]?.kind === "node" ? children[name].children : {};
  return { ...children, [name]: node(withPath(known, rest, leaves)) };
}

/** What stands under `settings/sacn`: `inputs` and `outputs`, and in them each bound path. */
export function bindingSettings(options: AnyOptions): Children {
  let all: Children = {};
  for (const [path, binding] of Object.entries(options.inputs ?? {})) {
    const leaves = { ...spotSettings(binding), ...lossSettings(["default", "hold"], binding) };
    all = withPath(all, ["inputs", ...path.split("/")], leaves);
  }
  for (const [path, binding] of Object.entries(options.outputs ?? {})) {
    const description = "Priority of these slots, or 0 for that of the universe";
    const own = integer({ min: 0, max: MAX_PRIORITY, default: binding.priority ?? 0, description });
    all = withPath(all, ["outputs", ...path.split("/")], {
      ...spotSettings(binding),
      priority: setting(own),
      universePriority: prioritySetting(options, binding.universe),
    });
  }
  return all;
}
