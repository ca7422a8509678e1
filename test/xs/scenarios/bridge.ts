import { VirtualClock } from "../../../hosts/sim/clock.ts";
import { VirtualNetwork } from "../../../hosts/sim/network.ts";
import { SimulatedBus } from "../../../hosts/sim/onewire/bus.ts";
import { SimulatedClone } from "../../../hosts/sim/onewire/clone.ts";
import { SimulatedMemory } from "../../../hosts/sim/onewire/memory.ts";
import { simulatedBuses } from "../../../hosts/sim/onewire/sample.ts";
import { SimulatedSwitch } from "../../../hosts/sim/onewire/switch.ts";
import { SimulatedThermocouple } from "../../../hosts/sim/onewire/thermocouple.ts";
import { SimulatedThermometer } from "../../../hosts/sim/onewire/thermometer.ts";
import { writeRecord } from "../../../src/bridge/codec/serial-record.ts";
import { bridge, parseMessage } from "../../../src/bridge/index.ts";
import { copy } from "../../../src/bytes/kernels/copy.ts";
import { boolean, defineDevice, func, integer, integer64, real } from "../../../src/index.ts";
import { startDevice, string } from "../../../src/index.ts";
import { sealRecord } from "../../../src/onewire/codec/tmex.ts";
import { crc16, onewire } from "../../../src/onewire/index.ts";
import { parseEndpoint } from "../../../src/ports/endpoint-text.ts";
import { measure, report } from "../../../tools/xs/meter.ts";
import { BlockAdapter } from "../../onewire/slow-adapter.ts";

const access = "readWrite";
const UNLOCK = '{G: Password} [ {D: Password} "sesame" ]';
const message = (text) => parseMessage(`{G: Parse-able} [ ${text} ]`);

function withErrorControl(group) {
  const check = `{G: Error Control} [ {D: CRC16 (2)} ${crc16(0, group, 0, group.length)} ]`;
  return Uint8Array.of(...parseMessage(check), ...group);
}

/** A serial line that has `pending` bytes of one record to give. */
const line = {
  record: new Uint8Array(16),
  pending: 0,
  written: 0,
  wake() {},
  read(target, start) {
    const count = copy(this.record, 0, this.pending, target, start) - start;
    this.pending = 0;
    return count;
  },
  write(_source, start, end) {
    this.written += end - start;
    return end - start;
  },
  watch(wake) {
    this.wake = wake;
  },
};
const recordLength = writeRecord(message("{D: Depth}"), 0, 6, 0, line.record, 0);

const clock = new VirtualClock();
const network = new VirtualNetwork(clock, { capacity: 16 });
const probe = new SimulatedThermometer("28.010203040506", 21);
const button = new SimulatedMemory("06.000000000001");
const stored = withErrorControl(message("{D: 0xA059} 1"));
button.memory.set(stored, 1);
sealRecord(button.memory, 0, stored.length, 0, 0);
const visitors = [button, new SimulatedMemory("06.000000000002")];
const bus = new SimulatedBus(clock, [probe, new SimulatedSwitch("3A.000000000001"), ...visitors]);

function start(mode, address, buses) {
  const definition = defineDevice({
    name: "box",
    tree: {
      onAir: boolean({ access }),
      label: string({ access }),
      gain: real({ access, min: -128, max: 15 }),
      frames: integer64({ access }),
      identify: func({ args: { seconds: integer() }, result: { accepted: boolean() } }),
    },
    services: [
      onewire({ maxDevices: 3, readInterval: 1000 }),
      bridge({
        password: "sesame",
        serial: { mode },
        reports: { to: "10.0.0.2" },
        regions: { keys: 8 },
        buttonFile: "MSG.0",
        descriptors: {
          onAir: 0xa059,
          label: 0xa233,
          gain: 0xa102,
          frames: 0xa302,
          identify: { descriptor: 0x01fd, args: { seconds: 0xa402 }, result: { accepted: 0xa559 } },
        },
      }),
    ],
    start: (device) => device.identify.onInvoke((call) => call.result.accepted.set(true)),
  });
  const udp = network.station(address);
  const host = {
    clock,
    udp,
    serial: { open: () => line },
    onewire: simulatedBuses(buses),
    warn() {},
  };
  return startDevice(definition, host as any);
}

const running = start("messages", "10.0.0.1", [bus]);
let to = parseEndpoint("10.0.0.1", 19970);
const socket = network.station("10.0.0.2").open({ service: "test", port: 19970, onDatagram() {} });

function send(bytes) {
  socket.send(bytes, 0, bytes.length, to);
  clock.advance(0);
}

function measureMessage(name, text) {
  const bytes = message(text);
  measure(name, 20, () => send(bytes));
}

const watch = message("{G: Watch} []");
measure("scanning, with arrivals, departures and faults", 24, (round) => {
  send(watch);
  // The visitors take turns in the last free entry. The simulator's own plug and unplug allocate.
  visitors[0].unplugAfter = round % 12 < 2 ? Infinity : 0;
  visitors[1].unplugAfter = (round + 6) % 12 < 2 ? Infinity : 0;
  probe.celsius = round;
  probe.badCrc = round === 5;
  clock.advance(600);
});
report("sensors", running.tree.sensors.names());
report("read from an iButton", running.tree.onAir.get());

measureMessage(
  "the tree",
  `{D: 0xA059} 1 {D: 0xA233} "On air" {D: 0xA102 (2)} -1250 {D: 0xA302} 12345678901
   {D: 0xA059} {D: 0xA233} {D: 0xA102} {D: 0xA302} {G: 0x01FD} [ {D: 0xA402} 5 ]
   {G: Dictionary} []`,
);
measureMessage(
  "the TMEX functions",
  `{G: First} [] {G: Next} [] {G: Access} [] {G: Block} [ {D: Block Data} BE FF ] {G: Reset} []
   {G: Byte} [] {G: Bit} [] {D: Block Data} {D: Serial Number} {D: Temperature} {D: Bus Features}`,
);
measureMessage(
  "pages, regions and timed events",
  `${UNLOCK} {G: Read Statistics} [] {G: Read Administration} [ {D: Location} "Rack" ]
   {G: Download} [ {D: Region Name} "keys" {D: Region Offset} 0 {D: Region Data} 01 ]
   {G: Upload} [ {D: Region Name} "keys" {D: Region Offset} 0 ] {G: List Regions} []
   {G: Timed Event} [ {G: Event Message} [ {D: Depth} ] ]`,
);

const reliable = message("{G: Validate} [ {D: Transmit Sequence Number} 1 ] {G: Start Message} []");
const SEQUENCE_AT = 7;
measure("reliable messages, duplicates and retries", 20, (round) => {
  reliable[SEQUENCE_AT] = round >> 1;
  send(reliable);
  clock.advance(130);
});

const bad = [
  Uint8Array.of(0xc2, 0xcf, 0x59),
  parseMessage("{G: Error Control} [ {D: CRC16} 1 ] {G: Parse-able} []"),
  message('{G: 0x01FE} [] {D: 0xA102} 9999 {G: Password} [ {D: Password} "no" ] {D: Location}'),
  withErrorControl(message("{G: Read Statistics} []".repeat(6))),
  Uint8Array.of(...withErrorControl(message("")), 0x59, 0xa0, 1, 1),
  Uint8Array.of(...message("{D: Depth}"), 0xff, 0xff),
  Uint8Array.of(0xc2, 0xcf, 0x80, 0x07, 0x00),
];
measure("bad input", 21, (round) => send(bad[round % bad.length]));

function feedLine(round) {
  line.pending = recordLength - (round & 1);
  line.wake();
  clock.advance(101);
}
measure("serial records and noise", 10, feedLine);
report("counters", running.counters());

start("tunnel", "10.0.0.3", []);
to = parseEndpoint("10.0.0.3", 19970);
const tunnelled = message('{D: Serial Data} "AT" {D: Serial Data} {D: Serial Room}');
line.written = 0;
measure("the tunnel", 10, (round) => {
  feedLine(round);
  send(tunnelled);
});
report("tunnelled bytes", line.written);

const clone = new SimulatedClone("28.010203040507", 25);
const kiln = new SimulatedThermocouple("3B.000000000001", 900);
const slow = new BlockAdapter(clock, new SimulatedBus(clock, [clone, kiln], 0));
const { sensors } = start("tunnel", "10.0.0.4", [slow]).tree;
measure("clones behind a slow adapter", 20, (round) => {
  clone.brownsOut = round >= 8 && round < 12;
  clock.advance(1000);
});
report(
  "their readings",
  sensors.names().map((name) => sensors.get(name).temperature.get()),
);
