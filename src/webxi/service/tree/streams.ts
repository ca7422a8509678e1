import { freezeGenerators } from "../../../bytes/generator.ts";
import type { HttpReply } from "../../../ports/http.ts";
import { MessageType, NodeChange, wireName } from "../../codec/format.ts";
import type { Json } from "../../codec/json/parse.ts";
import { Flag } from "../../engine/plan/flags.ts";
import { bufferBytes } from "../../engine/plan/limits.ts";
import type { Series } from "../../engine/plan/series.ts";
import type { ClientStream, StreamRequest } from "../../engine/stream.ts";
import { Code, refuse } from "../rest/refusal.ts";
import { jsonReply } from "../rest/reply.ts";
import type { Metadata, Resource } from "../rest/resource.ts";
import { sameName } from "../rest/target.ts";
import { type Site, STREAMS_PATH } from "../site.ts";
import { facts } from "./facts.ts";
import { descriptorsOf } from "./sequences.ts";

const MAX_NAME_LENGTH = 64;
/** All the programs of the device's own computer come from here, and so do a proxy's clients. */
const SHARED_ADDRESS = "^((::ffff:)?127\\.0\\.0\\.1|::1)$";

/**
 * A read-only client may touch only its own stream, which it shows by its address. Where that
 * shows nothing, an open stream is left to its connection.
 */
function requireOwner(site: Site, stream: ClientStream, address: string | undefined): void {
  if (!site.readOnly) return;
  if (stream.address !== address) refuse(Code.forbidden, "This is another client's stream.");
  if (stream.connection && new RegExp(SHARED_ADDRESS).test(address ?? "")) {
    refuse(Code.forbidden, "The device is read-only. To end your stream, close its connection.");
  }
}

function listOf(json: Json, name: string): Json[] {
  return Array.isArray(json) ? json : refuse(Code.badRequest, `${name} must be a list.`);
}

/** Whether `json` is the second of two words. */
function isSecond(json: Json | undefined, name: string, words: [string, string]): boolean {
  const index = words.findIndex((word) => typeof json === "string" && sameName(word, json));
  return index >= 0 ? index === 1 : refuse(Code.badRequest, `${name} is ${words.join(" or ")}.`);
}

function typesFrom(json: Json): number {
  const known = Object.entries(MessageType);
  return listOf(json, "MessageTypes").reduce((types: number, name) => {
    const type = known.find(([key]) => typeof name === "string" && sameName(key, name));
    if (type) return types | (1 << type[1]);
    const names = known.map(([key]) => wireName(key)).join(", ");
    return refuse(Code.badRequest, `MessageTypes takes these: ${names}.`);
  }, 0);
}

/** The rules of §9.1 and §9.2. `own` is the stream that is being changed. */
function seriesFrom(site: Site, json: Json, toDevice: boolean, own?: ClientStream): Series[] {
  const chosen = listOf(json, "Sequences").map((id) => {
    const series = typeof id === "number" ? site.plan.seriesWithId(id) : undefined;
    if (!series) refuse(Code.badRequest, "A sequence does not exist. See /WebXi/Sequences.");
    if (series.toDevice !== toDevice) {
      refuse(Code.badRequest, `Sequence ${series.id} runs in the other direction.`);
    }
    if (toDevice && series.shape.barred) {
      refuse(Code.forbidden, `Sequence ${series.id} is read-only for WebXi.`);
    }
    const sender = toDevice && site.hub.streams.find((it) => it !== own && it?.carries(series));
    if (sender && !site.hub.reclaim(sender)) {
      refuse(Code.unavailable, `Another client is sending sequence ${series.id}.`);
    }
    return series;
  });
  if (new Set(chosen.map((series) => descriptorsOf(site, series).StreamType)).size > 1) {
    refuse(Code.conflict, "The sequences of a stream must have the same StreamType.");
  }
  if (own && bufferBytes(site.plan.limits, chosen) > own.bufferBytes) {
    refuse(Code.conflict, "These sequences need a larger buffer. Make a new stream for them.");
  }
  return chosen;
}

/** One buffer at a time may exceed `streamBytes`, which bounds the memory of them all. */
function bufferFor({ plan: { limits }, hub }: Site, series: readonly Series[]): number {
  const size = bufferBytes(limits, series);
  const isLarge = (bytes = 0): boolean => bytes > limits.streamBytes;
  const rival = isLarge(size) && hub.streams.find((other) => isLarge(other?.bufferBytes));
  if (rival && !hub.reclaim(rival)) {
    refuse(Code.unavailable, "Only one stream at a time can have blocks this large.");
  }
  return size;
}

function requestFrom(site: Site, body: Json | undefined, address?: string): StreamRequest {
  if (!(body instanceof Map)) refuse(Code.badRequest, "Describe the stream in a JSON object.");
  const member = (wanted: string): Json | undefined =>
    [...body].find(([name]) => sameName(name, wanted))?.[1];
  const name = member("Name") ?? "";
  if (typeof name !== "string" || name.length > MAX_NAME_LENGTH) {
    refuse(Code.badRequest, `Name is text of up to ${MAX_NAME_LENGTH} characters.`);
  }
  const direction = member("Direction") ?? "FromDevice";
  const toDevice = isSecond(direction, "Direction", ["FromDevice", "ToDevice"]);
  const series = seriesFrom(site, member("Sequences") ?? [], toDevice);
  return {
    name,
    address,
    monitor: member("Monitor") === true,
    toDevice,
    series,
    webSocket: isSecond(member("ConnectionType"), "ConnectionType", ["Socket", "WebSocket"]),
    types: typesFrom(member("MessageTypes") ?? ["SequenceData"]),
    bufferBytes: bufferFor(site, series),
  };
}

function requireChangeable(site: Site, stream: ClientStream, address: string | undefined): void {
  requireOwner(site, stream, address);
  if (stream.monitor) refuse(Code.forbidden, "A monitor's stream cannot be changed.");
}

function* settingsOf(site: Site, stream: ClientStream, address?: string): Generator<Resource> {
  yield* facts({
    Name: stream.name,
    Direction: stream.toDevice ? "ToDevice" : "FromDevice",
    State: stream.connection ? "Open" : "Ready",
    ConnectionType: stream.webSocket ? "WebSocket" : "Socket",
    Port: stream.listener?.port,
  });
  yield {
    name: "Sequences",
    flags: 0,
    describe: () => ({ DataType: "Int16", IsVector: true }),
    value: () => site.plan.series.filter((series) => stream.carries(series)).map(({ id }) => id),
    prepare(json) {
      requireChangeable(site, stream, address);
      const series = seriesFrom(site, json, stream.toDevice, stream);
      return () => {
        stream.select(series);
        return false;
      };
    },
  };
  yield {
    name: "MessageTypes",
    flags: 0,
    describe: () => ({ DataType: "String", IsVector: true }),
    value: () =>
      Object.entries(MessageType).flatMap(([key, type]) =>
        stream.takes(type) ? [wireName(key)] : [],
      ),
    prepare(json) {
      requireChangeable(site, stream, address);
      const types = typesFrom(json);
      return () => {
        stream.setTypes(types);
        stream.pump();
        return false;
      };
    },
  };
}

class StreamResource implements Resource {
  readonly name: string;
  readonly flags = Flag.Delete;

  constructor(
    private readonly site: Site,
    private readonly stream: ClientStream,
    private readonly address: string | undefined,
  ) {
    this.name = String(stream.id);
  }

  children(): Iterable<Resource> {
    return settingsOf(this.site, this.stream, this.address);
  }

  remove(): void {
    requireOwner(this.site, this.stream, this.address);
    this.site.hub.remove(this.stream);
  }
}

/** `/WebXi/Streams` (§9.1), for the client at `address`. */
export class StreamsResource implements Resource {
  readonly name = "Streams";
  readonly flags = Flag.Post;

  constructor(
    private readonly site: Site,
    private readonly address: string | undefined,
  ) {}

  describe(): Metadata {
    return { Description: "The streams that clients have made" };
  }

  children(): Resource[] {
    const { site, address } = this;
    return site.hub.streams.flatMap((it) => (it ? [new StreamResource(site, it, address)] : []));
  }

  create(body: Json | undefined): HttpReply {
    const { site, address } = this;
    const { hub, host } = site;
    const request = requestFrom(site, body, address);
    const stream = hub.create(request);
    if (!stream) refuse(Code.unavailable, `All ${hub.streams.length} streams are in use.`);
    if (!request.webSocket) {
      stream.listener = host.http?.listenOnce(address, (socket) => hub.open(stream, socket));
    }
    const path = `${STREAMS_PATH}/${stream.id}`;
    site.changed(path, NodeChange.created);
    return jsonReply(Code.created, { URI: [path] });
  }
}

/** The stream that a request for a WebSocket names. */
export function waitingWebSocket(
  site: Site,
  names: readonly string[],
  address: string | undefined,
): ClientStream {
  const { hub } = site;
  const path = `/${names.join("/")}`;
  const stream = hub.streams.find((each) => each && sameName(`${STREAMS_PATH}/${each.id}`, path));
  if (!stream) refuse(Code.notFound, `No such stream. POST to ${STREAMS_PATH} first.`);
  if (!stream.webSocket) refuse(Code.methodNotAllowed, "This stream is a plain socket.");
  if (stream.connection) refuse(Code.unavailable, "The stream is serving another client.");
  requireOwner(site, stream, address);
  return stream;
}

freezeGenerators(settingsOf);
