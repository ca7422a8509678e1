import { encodeUtf8 } from "../../../bytes/utf8.ts";
import { Kind, type ParameterShape, type Shape } from "../../../device/model/shape.ts";
import { METER_PAUSE, STATE_NAMES, stateNumber } from "../../codec/format.ts";

/** An enumeration that WebXi shows by name: a State (§4.2.1) or a Select (§4.8.1). */
export interface NamedChoices {
  readonly shape: ParameterShape;
  /** In the order of the shape's choices. */
  readonly names: readonly string[];
  readonly utf8: readonly Uint8Array[];
}

function isEnumerationCalled(shape: Shape, name: string): shape is ParameterShape {
  if (shape.kind !== Kind.parameter || shape.internal) return false;
  return shape.choices.length > 0 && shape.name.toLowerCase() === name;
}

export function isState(shape: Shape): shape is ParameterShape {
  if (!isEnumerationCalled(shape, "state")) return false;
  return shape.choices.every(({ name }) => stateNumber(name) >= 0);
}

function isSelect(shape: Shape): shape is ParameterShape {
  if (!isEnumerationCalled(shape, "select")) return false;
  const siblings = shape.parent?.children ?? [];
  return shape.choices.every(({ name }) => siblings.some((sibling) => sibling.name === name));
}

function spellState(name: string, asMeter: boolean): string {
  const isPause = stateNumber(name) === stateNumber(METER_PAUSE);
  return isPause && asMeter ? METER_PAUSE : STATE_NAMES[stateNumber(name)];
}

export function compileNamedChoices(shape: Shape, asMeter: boolean): NamedChoices | undefined {
  const state = isState(shape);
  if (!state && !isSelect(shape)) return undefined;
  const names = shape.choices.map(({ name }) => (state ? spellState(name, asMeter) : name));
  return { shape, names, utf8: names.map(encodeUtf8) };
}
