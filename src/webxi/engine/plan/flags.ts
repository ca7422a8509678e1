import type { Model } from "../../../device/model/model.ts";
import { Kind, type Shape } from "../../../device/model/shape.ts";
import type { WebXiNodeOptions } from "./options.ts";
import { isMeter } from "./series.ts";

/** The flags of §5.2.7, as bits. */
export const Flag = Object.freeze({
  ReadOnly: 1 << 0,
  WriteOnly: 1 << 1,
  AlwaysVisible: 1 << 2,
  RecursionExcluded: 1 << 3,
  Delete: 1 << 4,
  Post: 1 << 5,
  Directory: 1 << 6,
  File: 1 << 7,
  ChangesOtherNodes: 1 << 8,
  EditWhileActivated: 1 << 9,
  ReportChange: 1 << 10,
});

const INHERITED = Flag.AlwaysVisible | Flag.EditWhileActivated | Flag.ReportChange;

export function flagNames(flags: number): string[] {
  return Object.entries(Flag).flatMap(([name, bit]) => (flags & bit ? [name] : []));
}

export function withFlag(flags: number, flag: number, on: boolean | undefined): number {
  if (on === undefined) return flags;
  return on ? flags | flag : flags & ~flag;
}

function accessFlags(shape: Shape): number {
  if (shape.kind === Kind.route) return shape.parent.writable ? 0 : Flag.ReadOnly;
  if (shape.kind !== Kind.parameter) return shape.listed ? 0 : Flag.RecursionExcluded;
  return (shape.writable ? 0 : Flag.ReadOnly) | (shape.readable ? 0 : Flag.WriteOnly);
}

/** The flags that each shape starts with, by its index. */
export function compileFlags(
  { shapes }: Model,
  notes: readonly (WebXiNodeOptions | undefined)[],
): number[] {
  const flags: number[] = [];
  for (const shape of shapes) {
    const note = notes[shape.index] ?? {};
    const above = shape.parent ? flags[shape.parent.index] : INHERITED & ~Flag.AlwaysVisible;
    let own = (above & INHERITED) | accessFlags(shape);
    // Meters travel as sequences, and would flood the Node messages.
    if (isMeter(shape)) own &= ~Flag.ReportChange;
    own = withFlag(own, Flag.AlwaysVisible, note.alwaysVisible);
    own = withFlag(own, Flag.RecursionExcluded, note.recursionExcluded);
    own = withFlag(own, Flag.ChangesOtherNodes, note.changesOtherNodes);
    own = withFlag(own, Flag.EditWhileActivated, note.editWhileActivated);
    flags.push(withFlag(own, Flag.ReportChange, note.reportChange));
  }
  for (const { index, parent } of [...shapes].reverse()) {
    if (parent) flags[parent.index] |= flags[index] & Flag.AlwaysVisible;
  }
  return flags;
}
