// The entry point `cinderwire/node`: running devices on a computer.

export type { RouteWish } from "../../src/ember/service/client/calls.ts";
export { EmberClient, type EmberClientEvents, type EmberClientOptions } from "./ember-client.ts";
export type { EmberTarget, TrafficListener } from "../../src/ember/service/client/dial.ts";
export { EmberError, type EmberErrorCode } from "../../src/ember/service/client/error.ts";
export type { ElementPath } from "../../src/ember/service/client/finder.ts";
export type { MatrixLabels } from "../../src/ember/service/client/labels.ts";
export type * from "../../src/ember/service/client/remote.ts";
export type { CallOptions } from "../../src/ember/service/client/session.ts";
export type { WalkOptions, WalkResult } from "../../src/ember/service/client/walk.ts";
export type { OpenEndpoint } from "./endpoint.ts";
export { type NodeHost, nodeHost, type NodeHostOptions, runDevice } from "./host.ts";
export type { SerialLine } from "../../src/ports/stream.ts";
export { WebXiClient, type WebXiStreamOptions } from "./webxi/client.ts";
export type { WebXiStream } from "./webxi/stream.ts";
export { type WebXiClientOptions, WebXiError } from "./webxi/transport.ts";
