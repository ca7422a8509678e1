import { WebXiClient } from "../../../hosts/node/webxi/client.ts";
import { Transport, WebXiError } from "../../../hosts/node/webxi/transport.ts";
import type { WebXiClientOptions } from "../../../hosts/node/webxi/transport.ts";
import { isObject, type JsonValue } from "../../../src/webxi/codec/json/plain.ts";

const FORBIDDEN = 403;
const NOT_FOUND = 404;

/** A box's settings, over its HTTP port. Paths are under the node `settings`. */
export class Box {
  private readonly transport: Transport;
  private readonly client: WebXiClient;
  private top: string | undefined;

  constructor(readonly options: WebXiClientOptions) {
    this.transport = new Transport(options);
    this.client = new WebXiClient(options);
  }

  /** With a body this imports, and without one it exports. */
  async file(body?: string): Promise<Buffer> {
    const { transport } = this;
    const sent = transport.send(body ? "PUT" : "GET", transport.targetAt(["settings"]), body);
    return (await this.orNoSettings(sent)).body;
  }

  async get(path: string): Promise<JsonValue> {
    return this.orNoSettings(this.client.get(await this.pathOf(path)));
  }

  /** Whether the box performed the function. Its arguments go in the body, and not in the URL. */
  async call(node: string, name: string, args: Record<string, string> = {}): Promise<boolean> {
    const { transport } = this;
    const target = transport.targetOf(await this.pathOf(node), [["Action", name]]);
    try {
      await this.orNoSettings(transport.send("PUT", target, JSON.stringify(args)));
      return true;
    } catch (error) {
      if (error instanceof WebXiError && error.status === FORBIDDEN) return false;
      throw error;
    }
  }

  private async pathOf(path: string): Promise<string> {
    if (this.top === undefined) {
      const applications = await this.client.get("Applications");
      const [name] = isObject(applications) ? Object.keys(applications) : [];
      this.top = `Applications/${name}/settings`;
    }
    return `${this.top}/${path}`;
  }

  private orNoSettings<Result>(request: Promise<Result>): Promise<Result> {
    return request.catch((error: WebXiError) => {
      if (error.status !== NOT_FOUND) throw error;
      const remedy = "Add the settings service to its device.";
      throw new Error(`${this.transport.authority} has no settings. ${remedy}`, { cause: error });
    });
  }
}
