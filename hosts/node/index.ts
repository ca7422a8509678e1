// The entry point `cinderwire/node`: running devices on a computer.

export * from "./ember/index.ts";
export type { OpenEndpoint } from "./endpoint.ts";
export { type NodeHost, nodeHost, type NodeHostOptions, runDevice } from "./host.ts";
export type { SerialLine } from "./serial.ts";
export { WebXiClient, type WebXiStreamOptions } from "./webxi/client.ts";
export type { WebXiStream } from "./webxi/stream.ts";
export { type WebXiClientOptions, WebXiError } from "./webxi/transport.ts";
