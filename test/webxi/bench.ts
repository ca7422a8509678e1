import { expect, onTestFinished } from "vitest";
import { simHost } from "../../hosts/sim/host.ts";
import { defineDevice, startDevice } from "../../src/index.ts";
import { EventDecoder } from "../../src/webxi/codec/client/events.ts";
import { listSequences } from "../../src/webxi/codec/client/sequences.ts";
import { parsePlainJson, stringifyJson } from "../../src/webxi/codec/json/plain.ts";
import { MessageFramer, webxi } from "../../src/webxi/index.ts";

export const BOX = "/WebXi/Applications/box";

/** A client that calls straight into a virtual host's server. */
export function clientOf({ http, clock }, password?) {
  const key = password ? `Password=${encodeURIComponent(password)}` : "";

  function send(method, target, value?, headers?) {
    const body = value === undefined ? undefined : stringifyJson(value);
    const reply = http.request(method, target, { body, headers });
    const isJson = reply.headers["content-type"] === "application/json" && reply.text !== "";
    return { ...reply, json: (isJson ? parsePlainJson(reply.text) : undefined) as any };
  }

  function get(target) {
    const reply = send("GET", target);
    expect(reply.status, reply.text).toBe(200);
    return reply.json;
  }

  /** Reads the client's end of a stream. `take` gives all the events since it was last called. */
  function listen(link) {
    const family = get(`/WebXi/Device/TimeFamily?${key}`);
    const sequences = listSequences(get(`/WebXi/Sequences?Recursive&${key}`), family);
    const decoder = new EventDecoder(sequences, family);
    const events: any[] = [];
    const framer = new MessageFramer(new Uint8Array(1 << 16), (...message) =>
      events.push(...decoder.decode(...message)),
    );
    const chunk = new Uint8Array(1024);
    const read = () => link.read(chunk, 0, chunk.length);
    return (duration = 20) => {
      clock.advance(duration);
      for (let size = read(); size > 0; size = read()) {
        framer.push(chunk, 0, size);
        clock.advance();
      }
      expect(framer.strayBytes).toBe(0);
      return events.splice(0);
    };
  }

  function stream(request) {
    const made = send("POST", `/WebXi/Streams?${key}`, { ConnectionType: "WebSocket", ...request });
    expect(made.status, made.text).toBe(201);
    const uri = made.json.URI[0];
    const link = http.upgrade(`${uri}?${key}`) as any;
    return { uri, link, take: listen(link) };
  }

  const put = (target, value?) => send("PUT", target, value);
  return { send, get, put, listen, stream };
}

/** A device on a virtual clock, with a client. */
export function bench(
  tree,
  options: any = {},
  { name = "box", linkBytes = 4096, ports = {}, access = undefined as any } = {},
) {
  const host = simHost({ linkBytes });
  const definition = defineDevice({ name, tree, services: [webxi(options)], access });
  const running = startDevice(definition, { ...host, ...ports });
  onTestFinished(() => running.close());
  const counters = () => running.counters().webxi;
  return {
    ...host,
    ...clientOf(host, options.password),
    device: running.tree as any,
    running,
    counters,
  };
}
