import meterDefinition from "../../../examples/sound-meter/device.ts";
import { simHost } from "../../../hosts/sim/host.ts";
import { LinkEnd } from "../../../hosts/sim/link.ts";
import { WebSocketFrames } from "../../../hosts/xs/http/websocket.ts";
import { defineDevice, enumeration, integer, integer64, matrix } from "../../../src/index.ts";
import { node, octets, pool, real, sequence, setOnline } from "../../../src/index.ts";
import { startDevice, string, Value } from "../../../src/index.ts";
import { Entry, MessageFormat, MessageFramer, MessageReader } from "../../../src/webxi/index.ts";
import { MessageType, MessageWriter, Ticks, webxi } from "../../../src/webxi/index.ts";
import { measure, report } from "../../../tools/xs/meter.ts";

const chunk = new Uint8Array(200);

/** Decodes all that arrives, and counts the entries of each type. */
function decoder(size) {
  const seen = new Int32Array(12);
  const reader = new MessageReader(() => 4);
  const framer = new MessageFramer(new Uint8Array(size), (bytes, start, end) => {
    reader.open(bytes, start, end);
    while (reader.next()) seen[reader.type]++;
    if (reader.malformed) seen[0]++;
  });
  const drain = (link) => {
    for (let count; (count = link.read(chunk, 0, 200)) > 0;) framer.push(chunk, 0, count);
  };
  return { seen, framer, drain };
}

function open({ http }, request) {
  const body = JSON.stringify({ ConnectionType: "WebSocket", ...request });
  return http.upgrade(JSON.parse(http.request("POST", "/WebXi/Streams", { body }).text).URI[0]);
}

const writer = new MessageWriter();
const entry = new Entry();
const ticks = new Ticks();
const message = new Uint8Array(80);
const four = Uint8Array.of(1, 2, 3, 4);
const write = (type, format) =>
  writer.into(message, 0, 80).begin(type, ticks, format).add(entry).end();

function codec() {
  const types = Object.values(MessageType);
  const { seen, framer } = decoder(128);
  entry.text.set(four, 0, 4);
  entry.data.set(four, 0, 4);
  entry.ids.set(four, 0, 2);
  measure("codec", 1000, (round) => {
    const end = write(types[round % types.length], round % 3);
    if (round % 7 === 0) message[round % end] ^= 1;
    framer.push(message, 0, end >> 1);
    framer.push(message, end >> 1, end);
  });
  report("codecSeen", [...seen]);
}

function service() {
  const tree = {
    State: enumeration(["Activated", "Running"]),
    overload: integer(),
    gain: real(),
    frames: integer64(),
    label: string(),
    slots: octets({ maxBytes: 300 }),
    meter: real({ stream: true }),
    group: node({ router: matrix({ targets: 4, sources: 4, labels: {} }) }),
    sensors: pool({ value: real() }, { size: 1 }),
    bands: sequence({ type: "Int16", vectorLength: 3, period: 1 }),
    event: sequence(),
    audio: sequence({ format: "MP3", maxBytes: 64 }),
    out: sequence({ id: 9, type: "Int16", direction: "ToDevice", maxBytes: 4 }),
  };
  const services = [webxi({ dialect: "meter", statuses: { fan: "overload" } })];
  const host = simHost();
  const running = startDevice(defineDevice({ name: "box", tree, services }), host);
  const device: any = running.tree;
  const all = { Sequences: [1, 2, 3, 4], MessageTypes: Object.keys(MessageType) };
  const [fast, slow] = [open(host, all), open(host, { ...all, Monitor: true })];
  const inbound = open(host, { Direction: "ToDevice", Sequences: [9] });
  const [steady, late] = [decoder(1024), decoder(1024)];
  const [states, names] = [
    ["Activated", "Running"],
    ["Rack", 'Flör "2"\n'],
  ];
  const [bands, slots, value] = [new Float64Array(3), new Uint8Array(300), new Value()];
  let sum = 0;
  device.out.onBlock((block) => (sum += block.at(0)));

  measure("service", 300, (round) => {
    device.State.set(states[round & 1]);
    device.overload.set(round & 2);
    device.gain.set(round / 7);
    device.frames.write(value.setHalves(-round, round));
    device.label.set(names[round & 1]);
    slots[0] = round;
    if (round % 100 === 0) device.slots.set(slots);
    device.group.router.connect(round & 3, round % 3);
    setOnline(device.group, round % 50 !== 0);
    if (round % 20 === 0) device.sensors.add(names[0]);
    if (round % 20 === 10) device.sensors.remove(names[0]);
    device.bands.setQuality(round & 2);
    device.bands.trigger(1);
    device.bands.setPeriod(round < 150 ? 1 : 0.001);
    device.bands.sendAll(bands);
    device.event.send(round);
    device.audio.sendBytes(slots, 0, 64);
    entry.id = 8 + (round & 1);
    inbound.write(message, 0, write(MessageType.sequenceData, MessageFormat.raw));
    host.clock.advance(25);
    steady.drain(fast);
    if (round % 100 === 99) late.drain(slow);
  });
  report("serviceSeen", [...steady.seen]);
  report("counters", { ...running.counters().webxi, sum });
  report("rest", host.http.request("GET", "/WebXi/Applications/box/frames").text);
}

function frames() {
  const [near, far] = LinkEnd.pair(simHost().clock);
  const socket = new WebSocketFrames(far);
  const input = Uint8Array.of(0x89, 0x81, 1, 2, 3, 4, 5, 0x82, 0x82, 1, 2, 3, 4, 5, 6);
  let moved = 0;
  measure("frames", 200, () => {
    near.write(input, 0, input.length);
    moved += socket.read(chunk, 0, 200);
    socket.beginMessage(150);
    socket.write(chunk, 0, 150);
    moved += near.read(chunk, 0, 200);
  });
  report("framesMoved", moved);
}

function soundMeter() {
  const host = simHost({ linkBytes: 16_384 });
  const meter = startDevice(meterDefinition, host).tree;
  meter.Setup.ControlBBFastLoggingInterval.set("8 ms");
  // Storing the setting allocates.
  host.clock.advance(2000);
  const link = open(host, { Sequences: [6, 35, 157, 501] });
  const { seen, drain } = decoder(16_384);
  meter.StartPause.set();
  const fast = open(host, { Sequences: [115] });
  const fastLog = decoder(1024);
  measure("soundMeter", 17, () => {
    fastLog.drain(fast);
    host.clock.advance(62.5);
    drain(link);
  });
  report("fastLogSaw", fastLog.seen[MessageType.sequenceData]);
  report("soundMeterSaw", [seen[MessageType.sequenceData], meter.Outputs.LAeq.get()]);
}

codec();
service();
frames();
soundMeter();
