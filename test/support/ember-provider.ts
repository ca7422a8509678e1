import { simHost } from "../../hosts/sim/host.ts";
import { decodeGlow, ember, encodeGlow, S101Reader } from "../../src/ember/index.ts";
import { defineDevice, startDevice } from "../../src/index.ts";
import { deframe, framesOf } from "./s101.ts";

export const numbers = (path) => (path === "" ? [] : path.split(".").map(Number));
export const command = (number, rest = {}) => ({ kind: "command", number, ...rest });

/** A consumer that a test drives by hand, on one end of a link in memory. */
export class ScriptedConsumer {
  /** Every frame that has arrived. */
  frames: any[] = [];
  private reader = new S101Reader();
  private packets: Uint8Array[] = [];

  constructor(
    readonly stream,
    readonly clock,
  ) {}

  sendBytes(bytes) {
    for (let at = 0; at < bytes.length; this.clock.advance()) {
      const count = this.stream.write(bytes, at, bytes.length);
      if (count === 0) throw new Error("The provider has stopped reading.");
      at += count;
    }
  }

  send(elements, variant = 1) {
    this.sendBytes(Buffer.concat(framesOf(encodeGlow({ elements }), variant)));
  }

  /** Reads until the provider has no more to say, or up to `limit` bytes. Gives whole messages. */
  receive(limit = Infinity) {
    const messages: any[] = [];
    const bytes = new Uint8Array(4096);
    for (let left = limit, count = 1; left > 0 && count > 0; left -= count) {
      this.clock.advance();
      count = this.stream.read(bytes, 0, Math.min(left, bytes.length));
      for (const frame of deframe(bytes.subarray(0, count), Infinity, this.reader)) {
        this.frames.push(frame);
        if (frame.command === 0) this.packets.push(frame.payload);
        if (frame.command !== 0 || !frame.last) continue;
        messages.push(decodeGlow(new Uint8Array(Buffer.concat(this.packets.splice(0)))));
      }
    }
    return messages;
  }

  /** The elements of all that has arrived. */
  elements() {
    return this.receive().flatMap((message) => message.elements ?? []);
  }

  ask(...elements) {
    this.send(elements);
    return this.elements();
  }

  directory(path, dirFieldMask?, kind = "node") {
    const request = command(32, { dirFieldMask });
    return this.ask(path === "" ? request : { kind, path: numbers(path), children: [request] })[0];
  }

  set(path, value) {
    return this.ask({ kind: "parameter", path: numbers(path), contents: { value } });
  }

  route(path, ...connections) {
    return this.ask({ kind: "matrix", path: numbers(path), connections })[0]?.connections;
  }

  order(kind, path, number) {
    this.send([{ kind, path: numbers(path), children: [command(number)] }]);
  }

  invoke(path, invocationId, ...values) {
    const call = command(33, { invocation: { invocationId, arguments: values } });
    this.send([{ kind: "function", path: numbers(path), children: [call] }]);
    return this.receive().map((message) => message.invocationResult);
  }
}

/** Starts a provider on a host in memory. */
export function startProvider(tree, options: any = {}, start?) {
  const host = simHost();
  const running = startDevice(
    defineDevice({ name: "box", tree, services: [ember(options)], start }),
    host,
  );
  const { clock } = host;
  return {
    clock,
    host,
    running,
    device: running.tree as any,
    counters: () => running.counters().ember,
    connect: () => new ScriptedConsumer(host.tcp.connect({ host: "box", port: 9000 }), clock),
    serial: () => new ScriptedConsumer(host.serial.farEnd("ember"), clock),
  };
}
