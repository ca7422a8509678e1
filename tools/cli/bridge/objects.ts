// Looks things up in a decoded reply.

import { Data, Group } from "../../../src/bridge/codec/descriptors.ts";
import type { MessageObject } from "../../../src/bridge/codec/notation/print.ts";
import { integerOf } from "../../../src/bridge/codec/notation/print-value.ts";

type Objects = readonly MessageObject[];

/** The contents of each group with this descriptor. */
export function groupsIn(objects: Objects, descriptor: number): Objects[] {
  return objects.flatMap((each) => (each.descriptor === descriptor ? [each.objects ?? []] : []));
}

export function dataIn(objects: Objects, descriptor: number): Uint8Array {
  return objects.find((each) => each.descriptor === descriptor)?.data ?? new Uint8Array(0);
}

export function numberIn(objects: Objects, descriptor: number): number {
  return Number(integerOf(descriptor, dataIn(objects, descriptor)));
}

/** The descriptors that a reply says were refused. */
export function refusals(objects: Objects): number[] {
  return objects.flatMap(({ descriptor, objects: inner = [] }) =>
    descriptor === Group.refused ? [numberIn(inner, Data.descriptor)] : [],
  );
}
