// What a service needs to let a technician change its options at run time. It offers that only in
// a device that lists the `settings` service, and listens to the parameters like any application.

import { NONE } from "../bytes/bit-set.ts";
import { decodeUtf8, encodeUtf8 } from "../bytes/utf8.ts";
import { Value } from "../bytes/value.ts";
import type { ParameterDefinition } from "./definition/parameter.ts";
import type { Model } from "./model/model.ts";
import { Kind, type ParameterShape, type Shape } from "./model/shape.ts";
import type { Tree } from "./state/tree.ts";
import { Origin, type Status } from "./state/values.ts";

/** The name of the service, and of its node. */
export const SETTINGS = "settings";

/** Tells that node from one of the user's that has the same name. */
export const SETTINGS_SCHEMA = "cinderwire.settings";

/** The box's password also keys updates, and whoever records one can try passwords at leisure. */
export const MIN_PASSWORD_BYTES = 8;

/** For `elementsBeside`, where a setting stands outside the node `settings`. */
export function isAdjustable(services: readonly { readonly name: string }[]): boolean {
  return services.some(({ name }) => name === SETTINGS);
}

/** A parameter that peers may change, and that is kept. Its default is the definition's option. */
export function setting<Type>(definition: ParameterDefinition<Type>): ParameterDefinition<Type> {
  return { ...definition, options: { access: "readWrite", ...definition.options, persist: true } };
}

/** What stands at `settings/PATH`, or undefined if nothing does or the device is locked. */
export function settingsAt<Found extends Shape = ParameterShape>(
  model: Model,
  path: string,
): Found | undefined {
  const id = model.find(`${SETTINGS}/${path}`);
  if (id === NONE) return undefined;
  const isOurs = model.shapeOf(model.find(SETTINGS)).schemas.includes(SETTINGS_SCHEMA);
  return isOurs ? (model.shapeOf(id) as Found) : undefined;
}

/** Whether a shape is a setting that a service has added, wherever it stands. */
export function isServiceSetting(model: Model, shape: Shape): boolean {
  if (shape.kind !== Kind.parameter || shape.index < model.ownShapes) return false;
  return shape.persist || (shape.writable && shape.path.startsWith(`${SETTINGS}/`));
}

/** Allocates, as `writeText` does. A change of a setting is on no streaming path. */
export function readText(tree: Tree, id: number): string {
  const { bytes, start, end } = tree.read(id, new Value());
  return decodeUtf8(bytes, start, end);
}

export function writeText(tree: Tree, id: number, text: string): Status {
  const bytes = encodeUtf8(text);
  return tree.write(id, new Value().setString(bytes, 0, bytes.length), Origin.application);
}
