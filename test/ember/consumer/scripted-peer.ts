// A provider whose every answer a test can replace. It shares only the codecs with the real one.

import { EmberClient } from "../../../hosts/node/index.ts";
import { simHost } from "../../../hosts/sim/host.ts";
import { Consumer, decodeGlow, Dialer, encodeGlow, RemotePath } from "../../../src/ember/index.ts";
import { S101Reader, S101Writer } from "../../../src/ember/index.ts";
import { fromHex } from "../../support/hex.ts";
import { framesOf } from "../../support/s101.ts";

const named =
  (kind) =>
  (number, identifier, contents = {}, rest = {}) => ({
    kind,
    number,
    contents: { identifier, ...contents },
    ...rest,
  });
export const node = (number, identifier, children: any[] = [], contents = {}) =>
  named("node")(number, identifier, contents, { children });
export const parameter = (number, identifier, value, contents = {}) =>
  named("parameter")(number, identifier, { value, access: 3, ...contents });
export const matrix = (number, identifier, connections: any[] = [], contents = {}) =>
  named("matrix")(
    number,
    identifier,
    { targetCount: 4, sourceCount: 8, ...contents },
    { connections },
  );
export const func = named("function");

export const desk = () => [
  node(1, "desk", [
    node(2, "studio", [parameter(5, "onAir", false), parameter(6, "gain", 0.5)]),
    node(3, "empty"),
    matrix(4, "router", [{ target: 0, sources: [1] }]),
  ]),
];

export class ScriptedPeer {
  readonly host = simHost({ linkBytes: 1 << 20 });
  /** Every message that has arrived, and every frame. */
  readonly messages: any[] = [];
  readonly frames: any[] = [];
  stream: any;
  answersKeepAlives = true;
  speaksVariant2 = false;
  connections = 0;
  /** Scripts. One that returns true has dealt with the request. */
  onDirectory: any;
  onSet: any;
  onRoute: any;
  onCommand: any;
  onConnect: any;
  private listener: any;

  constructor(public tree: any[] = desk()) {
    this.listen();
  }

  listen() {
    const onConnect = (stream) => this.accept(stream);
    this.listener = this.host.tcp.listen({ service: "peer", port: 9000, onConnect });
  }

  stop() {
    this.listener.close();
    this.stream?.close();
  }

  accept(stream) {
    const reader = new S101Reader();
    const input = new Uint8Array(4096);
    let packets: Uint8Array[] = [];
    this.stream = stream;
    this.connections++;
    stream.watch(() => {
      for (let count; (count = stream.read(input, 0, input.length)) > 0;) {
        for (let at = 0; at < count;) {
          at = reader.read(input, at, count);
          if (!reader.ready) continue;
          const { command, variant, first, last } = reader;
          this.frames.push({ command, variant, at: this.host.clock.now() });
          if (variant === 2 && !this.speaksVariant2) continue;
          if (command === 1 && this.answersKeepAlives) this.sendKeepAlive(variant, 2);
          if (command !== 0) continue;
          packets = [...(first ? [] : packets), reader.bytes.slice(reader.start, reader.end)];
          if (last) this.receive(decodeGlow(Buffer.concat(packets)));
        }
      }
    });
    this.onConnect?.();
  }

  at(path) {
    return path.reduce((it, n) => it?.children?.find(({ number }) => number === n), {
      children: this.tree,
    });
  }

  write(bytes) {
    const all = typeof bytes === "string" ? fromHex(bytes) : bytes;
    this.stream.write(all, 0, all.length);
  }

  sendKeepAlive(variant, command) {
    const writer = new S101Writer();
    writer.keepAlive(variant, command);
    writer.flush(this.stream);
  }

  /** Sends elements, a whole message, or the hex of a payload. */
  send(what, variant = this.speaksVariant2 ? 2 : 1) {
    const message = Array.isArray(what) ? { elements: what } : what;
    const payload = typeof what === "string" ? fromHex(what) : encodeGlow(message);
    for (const frame of framesOf(payload, variant)) this.write(frame);
  }

  later(delay, action) {
    const alarm = this.host.clock.alarm(() => (alarm.close(), action()));
    alarm.set(this.host.clock.now() + delay);
  }

  change(path, value) {
    this.at(path).contents.value = value;
    this.send([{ kind: "parameter", path, contents: { value } }]);
  }

  tally(path, connections) {
    this.send([{ kind: "matrix", path, connections }]);
  }

  listing(path, children = this.at(path).children) {
    const listed = children.map(({ kind, number, contents }) => ({ kind, number, contents }));
    return path.length > 0 ? [{ kind: "node", path, children: listed }] : listed;
  }

  /** The commands that have arrived with this number, as paths. */
  commands(number) {
    const elements = this.messages.flatMap((message) => message.elements);
    const isIt = (it) => (it.children?.[0] ?? it).number === number;
    return elements.filter(isIt).map(({ path = [] }) => path.join("."));
  }

  /** Lets virtual time pass until a promise settles. */
  async settle<Result>(promise: Promise<Result>): Promise<Result> {
    let settled = false;
    const done = () => (settled = true);
    promise.then(done, done);
    for (let elapsed = 0; !settled && elapsed < 60_000; elapsed += 10) await this.pass(10);
    return settled ? promise : Promise.reject(new Error("It hangs."));
  }

  async pass(duration) {
    for (let left = duration; left > 0; left -= 10) {
      this.host.clock.advance(Math.min(left, 10));
      await new Promise(setImmediate);
    }
  }

  client(options = {}) {
    return this.settle(EmberClient.connect({ host: "desk" }, { via: this.host, ...options }));
  }

  /** The portable engine with one watch, which has had a second to find its path. */
  watch(path, options = {}) {
    const { clock, tcp } = this.host;
    const seen = { values: [] as any[], states: [] as number[], routes: [] as any[] };
    const consumer = new Consumer(options, { onWork: () => dialer.wake() });
    const dialer = new Dialer(consumer, clock, () => tcp.connect({ host: "desk", port: 9000 }));
    const watch = consumer.watch(new RemotePath(path), {
      onState: (state) => seen.states.push(state),
      onValue: (value) => seen.values.push(value.toPlain()),
      onConnection: ({ target, sources, sourceCount }) =>
        seen.routes.push([target, ...sources.slice(0, sourceCount)]),
    });
    clock.advance(1000);
    return { ...seen, consumer, watch, dialer };
  }

  private receive(message) {
    this.messages.push(message);
    // Like the console in the field, it obeys only the first request of a message.
    const [element] = message.elements;
    const { path = [], contents, connections } = element;
    const command = element.kind === "command" ? element : element.children?.[0];
    if (command?.number === 32) return this.onDirectory?.(path) === true || this.directory(path);
    if (command) return this.onCommand?.(path, command);
    if (contents)
      return this.onSet?.(path, contents.value) === true || this.change(path, contents.value);
    if (this.onRoute?.(path, connections) === true) return;
    this.tally(
      path,
      connections.map(({ target, sources }) => ({ target, sources, disposition: 1 })),
    );
  }

  private directory(path) {
    const element = this.at(path);
    // And like others, it ignores a GetDirectory on a parameter.
    if (!element || element.kind === "parameter") return;
    if (element.kind === "matrix" || element.kind === "template") {
      return this.send([{ ...element, number: undefined, path }]);
    }
    this.send(this.listing(path));
  }
}
