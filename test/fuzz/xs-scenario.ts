// Mutants for the demo on the XS engine, where allocation can be counted exactly.
import studio from "../../examples/studio/device.ts";
import { simHost } from "../../hosts/sim/host.ts";
import { sampleBus, simulatedBuses } from "../../hosts/sim/onewire/sample.ts";
import { WebSocketFrames } from "../../hosts/xs/http/websocket.ts";
import { LinkEnd } from "../../hosts/sim/link.ts";
import { startDevice } from "../../src/index.ts";
import { parseEndpoint } from "../../src/ports/endpoint-text.ts";
import { MessageFramer, MessageReader } from "../../src/webxi/index.ts";
import { measure, report } from "../../tools/xs/meter.ts";
import { objectMessage } from "./messages/bridge.ts";
import { emberTraffic, escapedFrame } from "./messages/ember.ts";
import { sacnPacket } from "./messages/sacn.ts";
import { streamMessage, webSocketFrames } from "./messages/webxi.ts";
import { type Grammar, mutant } from "./mutation.ts";
import { Random } from "./random.ts";

const INPUTS = 20_000;

const random = new Random(3);
const host = simHost();
const { clock, network } = host;
const scratch = new Uint8Array(4096);
// Saving settings allocates, and is no streaming path.
const ports = { store: undefined, onewire: simulatedBuses([sampleBus(clock)]) };
const running = startDevice(studio, { ...host, ...ports });

/** `prepare` gives each input a function of its own, before the count begins. */
function run(name: string, grammar: Grammar, prepare: (input: Uint8Array) => () => void): void {
  const steps = Array.from({ length: INPUTS }, () => prepare(mutant(random, grammar)));
  measure(name, INPUTS, (index) => steps[index]());
}

const line = host.serial.farEnd("ember");
function overLine(input: Uint8Array): void {
  line.write(input, 0, input.length);
  do clock.advance(1);
  while (line.read(scratch, 0, scratch.length) > 0);
}
// The first message in Glow 2.0 makes the translator, which is then kept.
overLine(new Uint8Array(escapedFrame([0, 0x10, 1, 0, 1, 0, 0, 0x7e, 2, 0x64, 0])));
run("Ember+", emberTraffic, (input) => () => overLine(input));

const from = parseEndpoint("10.0.0.2", 5000);
const overUdp = (port: number) => (input: Uint8Array) => {
  const to = parseEndpoint("10.0.0.1", port);
  return () => {
    network.carry(input, 0, input.length, from, to);
    clock.advance(5);
  };
};
run("sACN", sacnPacket, overUdp(5568));
run("bridge", objectMessage, overUdp(19970));

const reader = new MessageReader(() => 2);
const framer = new MessageFramer(new Uint8Array(256), (bytes, start, end) => {
  reader.open(bytes, start, end);
  while (reader.next());
});
run("WebXi streams", streamMessage, (input) => () => {
  framer.reset();
  framer.push(input, 0, input.length);
});

run("WebSocket", webSocketFrames, (input) => {
  const [near, far] = LinkEnd.pair({ alarm: () => ({ set() {}, close() {} }) } as any, 1024);
  const socket = new WebSocketFrames(far);
  return () => {
    near.write(input, 0, input.length);
    while (socket.read(scratch, 0, 64) > 0);
  };
});

report("counters", running.counters());
