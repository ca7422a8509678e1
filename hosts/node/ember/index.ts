// The part of `cinderwire/node` that consumes Ember+.

export type { RouteWish } from "../../../src/ember/service/client/calls.ts";
export { EmberClient, type EmberClientEvents, type EmberClientOptions } from "./client.ts";
export type { EmberTarget, TrafficListener } from "../../../src/ember/service/client/dial.ts";
export { EmberError, type EmberErrorCode } from "../../../src/ember/service/client/error.ts";
export type { ElementPath } from "../../../src/ember/service/client/finder.ts";
export type { MatrixLabels } from "../../../src/ember/service/client/labels.ts";
export type * from "../../../src/ember/service/client/remote.ts";
export type { CallOptions } from "../../../src/ember/service/client/session.ts";
export type { WalkOptions, WalkResult } from "../../../src/ember/service/client/walk.ts";
