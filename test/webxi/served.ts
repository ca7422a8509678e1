import { onTestFinished } from "vitest";
import { runDevice } from "../../hosts/node/host.ts";
import { NodeHttp } from "../../hosts/node/http.ts";
import { WebXiClient } from "../../hosts/node/webxi/client.ts";
import { defineDevice } from "../../src/index.ts";
import { webxi } from "../../src/webxi/index.ts";

/** A device on loopback, with a client for it. */
export async function served(
  tree,
  options: any = {},
  { page = undefined as any, ports = {} } = {},
) {
  const definition = defineDevice({
    name: "box",
    tree,
    services: [webxi({ port: 0, ...options })],
  });
  let opening;
  const http = new NodeHttp({ onOpening: (endpoint) => (opening = endpoint) }, page);
  const { device: running } = await runDevice(definition, {
    overrides: { http, ...ports },
    warn() {},
  });
  onTestFinished(() => running.close());
  const { port, url } = await opening;
  const client = new WebXiClient({ host: "127.0.0.1", port, password: options.password });
  return { running, device: running.tree as any, client, port, url };
}

/** The next `count` events of a stream, which is then closed. */
export async function eventsFrom(stream, count) {
  const events: any[] = [];
  for await (const event of stream) if (events.push(event) === count) break;
  return events;
}
