// The entry point `cinderwire`: describing a device, and running it on a host.

export type { Member } from "./bytes/enumeration.ts";
export { type PlainValue, Value, ValueType } from "./bytes/value.ts";
export type { AccessRule } from "./device/access/restricted-service.ts";
export { defineDevice } from "./device/define-device.ts";
export type { DeviceDefinition, DeviceHandle, DeviceOptions } from "./device/define-device.ts";
export { DefinitionError, type Empty, type PathOf } from "./device/definition/element.ts";
export type { Children, ElementDefinition, ElementOptions } from "./device/definition/element.ts";
export {
  func,
  type FunctionDefinition,
  type FunctionOptions,
} from "./device/definition/function.ts";
export { type Labels, matrix } from "./device/definition/matrix.ts";
export type { MatrixDefinition, MatrixOptions } from "./device/definition/matrix.ts";
export { instance, node, pool, type PoolOptions, template } from "./device/definition/node.ts";
export type { NodeDefinition, PoolDefinition } from "./device/definition/node.ts";
export type { TemplateDefinition } from "./device/definition/node.ts";
export {
  type Access,
  boolean,
  type BytesOptions,
  enumeration,
  integer,
  integer64,
  type NumberOptions,
  octets,
  type ParameterDefinition,
  type ParameterOptions,
  real,
  string,
  trigger,
} from "./device/definition/parameter.ts";
export {
  sequence,
  type SequenceDefinition,
  type SequenceOptions,
} from "./device/definition/sequence.ts";
export { diagnostics } from "./device/diagnostics.ts";
export type { Call, DeviceFunction } from "./device/handles/function.ts";
export { isOnline, setOnline } from "./device/handles/handles.ts";
export type { Handle, Handles, NodeHandle } from "./device/handles/handles.ts";
export type { Matrix, MatrixLabels } from "./device/handles/matrix.ts";
export type { Parameter } from "./device/handles/parameter.ts";
export type { Pool } from "./device/handles/pool.ts";
export { SampleClock } from "./device/state/sample-clock.ts";
export { type Block, Quality, type Sequence, TriggerKind } from "./device/handles/sequence.ts";
export type { ConnectionParameter, SignalParameter } from "./device/handles/signal-parameter.ts";
export type { Service } from "./device/service.ts";
export { type RunningDevice, startDevice } from "./device/start-device.ts";
export type { Runtime, Timer } from "./device/timers.ts";
export type { Host } from "./ports/host.ts";
