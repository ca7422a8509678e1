// The words of Glow. Parts and fields are numbered here for readers and writers alone; a DTD gives
// them their tags. The other tables hold the numbers that go on the wire.

import type { Member } from "../../../bytes/enumeration.ts";

/** The most numbers in a path, unless a reader or writer is given another limit. */
export const DEFAULT_MAX_DEPTH = 32;

/**
 * The containers that are open at most in a tree of this depth. Each element has one for itself and
 * one for the list that holds it, and the rest serve a template, contents and invocations.
 */
export function nestingFor(maxDepth: number): number {
  return 2 * maxDepth + 6;
}

/** The containers of Glow. The first five are elements, which have a place in the tree. */
export const Part = Object.freeze({
  node: 1,
  parameter: 2,
  matrix: 3,
  function: 4,
  template: 5,
  command: 6,
  /** What lies around a whole message. */
  message: 7,
  elements: 8,
  children: 9,
  nodeContents: 10,
  parameterContents: 11,
  matrixContents: 12,
  functionContents: 13,
  enumMap: 14,
  enumEntry: 15,
  streamDescriptor: 16,
  labels: 17,
  label: 18,
  targets: 19,
  target: 20,
  sources: 21,
  source: 22,
  connections: 23,
  connection: 24,
  tupleDescription: 25,
  tupleItem: 26,
  tuple: 27,
  invocation: 28,
  invocationResult: 29,
  streams: 30,
  streamEntry: 31,
});
export type Part = Member<typeof Part>;

export function isElement(part: Part): boolean {
  return part <= Part.template;
}

/** The members of containers, by their names in the DTD. */
export const Field = Object.freeze({
  /** One entry of a list. */
  item: 1,
  root: 2,
  number: 3,
  path: 4,
  contents: 5,
  children: 6,
  value: 7,
  identifier: 8,
  description: 9,
  isRoot: 10,
  isOnline: 11,
  schemaIdentifiers: 12,
  templateReference: 13,
  minimum: 14,
  maximum: 15,
  access: 16,
  format: 17,
  enumeration: 18,
  factor: 19,
  formula: 20,
  step: 21,
  default: 22,
  type: 23,
  streamIdentifier: 24,
  enumMap: 25,
  streamDescriptor: 26,
  offset: 27,
  name: 28,
  targets: 29,
  sources: 30,
  connections: 31,
  addressingMode: 32,
  targetCount: 33,
  sourceCount: 34,
  maximumTotalConnects: 35,
  maximumConnectsPerTarget: 36,
  parametersLocation: 37,
  gainParameterNumber: 38,
  labels: 39,
  basePath: 40,
  target: 41,
  operation: 42,
  disposition: 43,
  arguments: 44,
  result: 45,
  dirFieldMask: 46,
  invocation: 47,
  invocationId: 48,
  success: 49,
  element: 50,
});
export type Field = Member<typeof Field>;

/** The `number` of a command. */
export const Command = Object.freeze({
  subscribe: 30,
  unsubscribe: 31,
  getDirectory: 32,
  invoke: 33,
});

/** What a GetDirectory asks for. */
export const FieldMask = Object.freeze({
  sparse: -2,
  all: -1,
  default: 0,
  identifier: 1,
  description: 2,
  tree: 3,
  value: 4,
  connections: 5,
});

/** The `type` of a parameter, an argument or a result. */
export const GlowType = Object.freeze({
  null: 0,
  integer: 1,
  real: 2,
  string: 3,
  boolean: 4,
  trigger: 5,
  enum: 6,
  octets: 7,
});

/** The bits of a parameter's `access`. */
export const GlowAccess = Object.freeze({ none: 0, read: 1, write: 2, readWrite: 3 });

/** The `disposition` of a connection. */
export const Disposition = Object.freeze({ tally: 0, modified: 1, pending: 2, locked: 3 });
