import { type ArchivedFile, readArchive } from "../../../src/webxi/codec/archive.ts";
import { withFlagLists, withNullBranches } from "../../../src/webxi/codec/client/dialect.ts";
import { EventDecoder } from "../../../src/webxi/codec/client/events.ts";
import { listSequences, type SequenceInfo } from "../../../src/webxi/codec/client/sequences.ts";
import type { MessageType } from "../../../src/webxi/codec/format.ts";
import { isObject, type JsonValue, stringifyJson } from "../../../src/webxi/codec/json/plain.ts";
import { connectSocket, connectWebSocket, WebXiStream } from "./stream.ts";
import { type Answer, jsonOf, type Keywords, Transport } from "./transport.ts";
import { type WebXiClientOptions, WebXiError } from "./transport.ts";

/** Options of `WebXiClient.stream`. */
export interface WebXiStreamOptions {
  /** By id, by name, or by path under `/WebXi/Sequences`. They decide the stream's direction. */
  readonly sequences?: readonly (number | string)[];
  /** `["SequenceData"]` unless given. */
  readonly messageTypes?: readonly Capitalize<keyof typeof MessageType>[];
  /** `"WebSocket"` unless given. */
  readonly connectionType?: "WebSocket" | "Socket";
  /** What the device lists it as: "Cinderwire" unless given. */
  readonly name?: string;
}

function choose(sequences: readonly SequenceInfo[], wanted: number | string): SequenceInfo {
  const key = String(wanted).toLowerCase();
  const found = sequences.find(({ id, name, path }) =>
    [String(id), name.toLowerCase(), path.toLowerCase()].includes(key),
  );
  if (found) return found;
  throw new WebXiError(`The device has no sequence "${wanted}". See /WebXi/Sequences.`);
}

function uriOf(answer: Answer): string {
  const json = jsonOf(answer);
  const uri = isObject(json) && Array.isArray(json.URI) ? json.URI[0] : undefined;
  if (typeof uri !== "string") throw new WebXiError("The device did not say what it created.");
  return uri;
}

/**
 * A client for any WebXi device. It reads the forms of the document and of a Type 2245, and returns
 * the document's. A path may leave out `/WebXi`. A failure rejects with a `WebXiError`.
 */
export class WebXiClient {
  private readonly transport: Transport;

  constructor(options: WebXiClientOptions) {
    this.transport = new Transport(options);
  }

  /** A node's value. An integer that a number cannot hold is a bigint. */
  async get(path: string, { recursive = false } = {}): Promise<JsonValue> {
    const value = jsonOf(await this.send("GET", path, recursive ? [["Recursive"]] : [])) ?? null;
    return recursive ? value : withNullBranches(value);
  }

  /** A node's metadata. `types` is a list as in §5.1, such as `"All,Value"`. */
  async metadata(
    path: string,
    options: { recursive?: boolean; types?: string } = {},
  ): Promise<JsonValue> {
    const recursive: Keywords = options.recursive ? [["Recursive"]] : [];
    const answer = await this.send("GET", path, [["Metadata", options.types], ...recursive]);
    return withFlagLists(jsonOf(answer) ?? null);
  }

  /** Sets a leaf, or several under a branch. With `sync`, streams then get that Sync id. */
  async put(path: string, value: JsonValue, { sync }: { sync?: number } = {}): Promise<void> {
    const keywords: Keywords = sync === undefined ? [] : [["Sync", String(sync)]];
    await this.send("PUT", path, keywords, stringifyJson(value));
  }

  /** Performs an action, and returns its result if it has one. */
  async action(path: string, name: string, ...args: string[]): Promise<JsonValue | undefined> {
    const keywords = args.map((argument) => ["Argument", argument] as const);
    return jsonOf(await this.send("PUT", path, [["Action", name], ...keywords]));
  }

  /** Removes a stream, a file or an empty directory. */
  async delete(path: string): Promise<void> {
    await this.send("DELETE", path);
  }

  /** The content of a file node. */
  async download(path: string): Promise<Uint8Array> {
    return (await this.send("GET", path)).body;
  }

  /** Creates a file in a directory node, and returns the path that the device gave it. */
  async upload(directory: string, name: string, content: Uint8Array): Promise<string> {
    return decodeURIComponent(uriOf(await this.send("POST", directory, [["Name", name]], content)));
  }

  /** All the files under a directory node. */
  async archive(directory: string): Promise<ArchivedFile[]> {
    const files = readArchive((await this.send("PUT", directory, [["Action", "GetArchive"]])).body);
    if (!files) throw new WebXiError("The device's archive is damaged, or of an unknown version.");
    return files;
  }

  /** What the device can stream. */
  async sequences(): Promise<SequenceInfo[]> {
    return this.listSequences(await this.timeFamily());
  }

  /** Creates a stream and connects to it. */
  async stream(options: WebXiStreamOptions = {}): Promise<WebXiStream> {
    const { connectionType = "WebSocket", messageTypes = ["SequenceData"] } = options;
    const family = await this.timeFamily();
    const all = await this.listSequences(family);
    const chosen = (options.sequences ?? []).map((wanted) => choose(all, wanted));
    const request = {
      ConnectionType: connectionType,
      Name: options.name ?? "Cinderwire",
      Direction: chosen[0]?.toDevice ? "ToDevice" : undefined,
      Sequences: chosen.map(({ id }) => id),
      MessageTypes: messageTypes,
    };
    const uri = uriOf(await this.send("POST", "Streams", [], stringifyJson(request)));
    try {
      const connection = await (connectionType === "WebSocket"
        ? connectWebSocket(this.transport, uri)
        : connectSocket(this.transport, Number(await this.get(`${uri}/Port`))));
      return new WebXiStream(uri, chosen, new EventDecoder(all, family), connection);
    } catch (error) {
      // A meter has few streams, and would keep this one.
      await this.delete(uri).catch(() => undefined);
      throw this.transport.unreachable(error as Error);
    }
  }

  private async timeFamily(): Promise<number> {
    return Number(await this.get("Device/TimeFamily"));
  }

  /** A device with nothing to stream need not have the node (§4). */
  private async listSequences(family: number): Promise<SequenceInfo[]> {
    try {
      return listSequences(await this.get("Sequences", { recursive: true }), family);
    } catch (error) {
      if ((error as WebXiError).status === 404) return [];
      throw error;
    }
  }

  private send(
    method: string,
    path: string,
    keywords?: Keywords,
    body?: string | Uint8Array,
  ): Promise<Answer> {
    return this.transport.send(method, this.transport.targetOf(path, keywords), body);
  }
}
