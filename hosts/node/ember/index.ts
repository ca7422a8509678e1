// The part of `cinderwire/node` that consumes Ember+.

export type { RouteWish } from "./calls.ts";
export { EmberClient, type EmberClientEvents, type EmberClientOptions } from "./client.ts";
export type { EmberTarget, TrafficListener } from "./dial.ts";
export { EmberError, type EmberErrorCode } from "./error.ts";
export type { ElementPath } from "./finder.ts";
export type { MatrixLabels } from "./labels.ts";
export type * from "./remote.ts";
export type { CallOptions } from "./session.ts";
export type { WalkOptions, WalkResult } from "./walk.ts";
