import { deepStrictEqual } from "node:assert";
import { once } from "node:events";
import { type AddressInfo, connect, type Server } from "node:net";
import { defineDevice, integer } from "cinderwire";
import { decodeGlow, ember, encodeGlow, S101Reader, S101Writer } from "cinderwire/ember";
import type { GlowParameter } from "cinderwire/ember";
import { runDevice } from "cinderwire/node";
import { EmberServer, Model } from "emberplus-connection";
import type { Benchmark } from "./benchmark.ts";
import { race } from "./race.ts";
import { deframe, frame, gather } from "./s101.ts";

const LOOPBACK = "127.0.0.1";
const END_OF_FRAME = 0xff;

/** Each batch sets one parameter to each of these in turn, without waiting for a reply. */
const VALUES = Array.from({ length: 2000 }, (_, index) => BigInt(index));

interface Served {
  readonly port: number;
  close(): void;
}

async function serveOurs(): Promise<Served> {
  const tree = { level: integer({ access: "readWrite" }) };
  const definition = defineDevice({ name: "box", tree, services: [ember({ tcp: 0 })] });
  const { device, endpoints } = await runDevice(definition);
  return { port: endpoints[0].port ?? 0, close: () => device.close() };
}

async function servePeer(): Promise<Served> {
  const { NumberedTreeNodeImpl, EmberNodeImpl, ParameterImpl, ParameterType } = Model;
  const level = new NumberedTreeNodeImpl(1, new ParameterImpl(ParameterType.Integer, "level"));
  const server = new EmberServer(0, LOOPBACK);
  // With false the server replies at once, which is less work for it than `update`.
  server.onSetValue = ({ contents }, value) => {
    contents.value = value;
    return Promise.resolve(false);
  };
  await server.init({ 1: new NumberedTreeNodeImpl(1, new EmberNodeImpl("box"), { 1: level }) });
  const listener = (server as unknown as { _server: { server: Server } })._server.server;
  return { port: (listener.address() as AddressInfo).port, close: () => server.discard() };
}

/** A consumer that costs next to nothing: it sends ready-made frames and counts the replies. */
class Pipeline {
  private readonly socket;

  constructor(private readonly served: Served) {
    this.socket = connect({ host: LOOPBACK, port: served.port, noDelay: true });
  }

  async exchange(requests: Uint8Array): Promise<Buffer[]> {
    const chunks: Buffer[] = [];
    let due = VALUES.length;
    const count = (chunk: Buffer): void => {
      chunks.push(chunk);
      for (let at = 0; at < chunk.length; at++) if (chunk[at] === END_OF_FRAME) due--;
      if (due <= 0) this.socket.emit("answered");
    };
    this.socket.on("data", count).write(requests);
    await once(this.socket, "answered", { signal: AbortSignal.timeout(20_000) });
    this.socket.off("data", count);
    return chunks;
  }

  close(): void {
    this.socket.destroy();
    this.served.close();
  }
}

function valuesIn(chunks: Buffer[]): unknown[] {
  const values: unknown[] = [];
  deframe(new S101Reader(), Buffer.concat(chunks), (bytes, start, end) => {
    const [parameter] = decodeGlow(bytes.subarray(start, end)).elements as GlowParameter[];
    values.push(parameter.contents?.value);
  });
  return values;
}

export const providerBenchmark: Benchmark = {
  name: "provider-sets",
  target: { least: 5 },
  async run() {
    const writer = new S101Writer();
    const requests = gather((take) => {
      for (const value of VALUES) {
        // The peer takes the type of a value from this field.
        const contents = { value, type: 1 };
        const elements: GlowParameter[] = [{ kind: "parameter", path: [1, 1], contents }];
        frame(writer, encodeGlow({ elements }, { compactLengths: true }), take);
      }
    });
    const pipelines = [new Pipeline(await serveOurs()), new Pipeline(await servePeer())];
    const [ours, peer] = pipelines.map((pipeline) => () => pipeline.exchange(requests));
    try {
      deepStrictEqual(valuesIn(await ours()), VALUES);
      // The peer answers late, with the value that it has by then.
      const answers = valuesIn(await peer());
      deepStrictEqual([answers.length, answers.at(-1)], [VALUES.length, VALUES.at(-1)]);
      return await race(ours, peer, VALUES.length, "sets/s");
    } finally {
      for (const pipeline of pipelines) pipeline.close();
    }
  },
};
