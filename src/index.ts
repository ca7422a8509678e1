// The entry point `cinderwire`: describing a device, and running it on a host.

export { type PlainValue, Value, ValueType } from "./bytes/value.ts";
export type { AccessRule } from "./device/access/options.ts";
export { defineDevice } from "./device/define-device.ts";
export type { DeviceDefinition, DeviceHandle, DeviceOptions } from "./device/define-device.ts";
export { DefinitionError } from "./device/definition/element.ts";
export type { Children, ElementDefinition, ElementOptions } from "./device/definition/element.ts";
export { func, type FunctionOptions } from "./device/definition/function.ts";
export { type Labels, matrix, type MatrixOptions } from "./device/definition/matrix.ts";
export { instance, node, pool, type PoolOptions, template } from "./device/definition/node.ts";
export {
  type Access,
  boolean,
  type BytesOptions,
  enumeration,
  integer,
  integer64,
  type NumberOptions,
  octets,
  type ParameterOptions,
  real,
  string,
  trigger,
} from "./device/definition/parameter.ts";
export { sequence, type SequenceOptions } from "./device/definition/sequence.ts";
export { diagnostics } from "./device/diagnostics/service.ts";
export type { Call, DeviceFunction } from "./device/handles/function.ts";
export { type Handle, isOnline, type NodeHandle, setOnline } from "./device/handles/handles.ts";
export type { Matrix, MatrixLabels } from "./device/handles/matrix.ts";
export type { Parameter } from "./device/handles/parameter.ts";
export type { Pool } from "./device/handles/pool.ts";
export { type Block, Quality, type Sequence, TriggerKind } from "./device/handles/sequence.ts";
export type { ConnectionParameter, SignalParameter } from "./device/handles/signal-parameter.ts";
export type { Service } from "./device/service.ts";
export { type RunningDevice, startDevice } from "./device/start-device.ts";
export type { Runtime, Timer } from "./device/timers.ts";
export type { Alarm, Clock } from "./ports/clock.ts";
export type { Host } from "./ports/host.ts";
export type { Store } from "./ports/store.ts";
export type { ByteSink, Stream } from "./ports/stream.ts";
export type { ResetReason, System } from "./ports/system.ts";
