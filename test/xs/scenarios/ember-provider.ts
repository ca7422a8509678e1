import studio from "../../../examples/studio/device.ts";
import { encodeGlow, S101Writer, Variant } from "../../../src/ember/index.ts";
import { startDevice } from "../../../src/index.ts";
import { DirectConnection, DirectHost } from "../../../tools/xs/direct-host.ts";
import { measure, report } from "../../../tools/xs/meter.ts";

const ROUNDS = 10_000;
const host = new DirectHost();
const observer = new DirectConnection(host.clock);
const services = studio.services.filter(({ name }) => name === "ember");
const serial = { open: () => observer };
const running = startDevice({ ...studio, services }, Object.assign(host, { serial }));
const consumer = host.connect();
const received: Record<string, number> = {};

function frame(payload, variant: any = Variant.escaped) {
  const writer = new S101Writer();
  writer.packet(variant, payload, 0, payload.length, true, true);
  return writer.bytes.slice(0, writer.end);
}

const request = (element, variant?) => frame(encodeGlow({ elements: [element] }), variant);
const order = (kind, path, number, rest = {}) =>
  request({ kind, path, children: [{ kind: "command", number, ...rest }] });
const set = (number, value, variant?) =>
  request({ kind: "parameter", path: [1, number], contents: { value } }, variant);
const route = (source) =>
  request({ kind: "matrix", path: [1, 8], connections: [{ target: 2, sources: [source] }] });

/** Sends the requests in turn, and notes how many rounds were answered. */
function run(name, requests, duration = 0) {
  let answered = 0;
  measure(name, ROUNDS, (round) => {
    if (consumer.exchange(requests[round % requests.length], duration) > 0) answered++;
  });
  received[name] = answered;
}

observer.exchange(order("node", [1], 32));
observer.exchange(order("matrix", [1, 8], 32));

// The demo makes the handle of its meter at the first tick.
host.clock.advance(50);

run("set an integer", [set(6, 1n), set(6, 2n), set(6, 9n)]);
run("set 64 bits", [set(5, 2n ** 63n - 1n), set(5, -(2n ** 62n))]);
report("frames", String(running.tree.frames.get()));
run("set a real", [set(3, -20.1), set(3, 1e-310, Variant.counted), set(3, NaN)]);
run("set a string", [set(4, "Régie"), set(4, "€".repeat(21)), set(4, "x".repeat(500))]);
run("GetDirectory", [
  request({ kind: "command", number: 32 }),
  order("node", [1, 1], 32),
  order("matrix", [1, 8], 32),
  order("node", [1, 10008, 1], 32, { dirFieldMask: 3 }),
]);
run("matrix connect", [route(1), route(5), route(99)]);
run(
  "invoke",
  [5n, true].map((seconds) =>
    order("function", [1, 9], 33, { invocation: { invocationId: 7, arguments: [seconds] } }),
  ),
);

const keepAlive = Uint8Array.of(0xfe, 0, 0x0e, 1, 1, 0x94, 0xe4, 0xff);
const answer = Uint8Array.of(0xfe, 0, 0x0e, 2, 1, 0xfd, 0xdc, 0xce, 0xff);
run("keep-alive", [keepAlive]);

const good = set(3, -6);
run("corrupt frames", [
  good.map((byte, index) => (index === 20 ? byte ^ 1 : byte)),
  good.slice(0, 25),
  frame(Uint8Array.of(0x60, 0x80, 0x6b, 0x03, 0x02, 0x7f)),
  frame(Uint8Array.of(0x60, 0x80, 0x6b, 0x80)),
  Uint8Array.of(0xf8, 0x07, 0xff, 0xfd, 0xfe, 0xff),
]);

consumer.exchange(order("parameter", [1, 7], 30));
run("stream tick", [answer], 60);

report("answered", received);
report("counters", running.counters().ember);
