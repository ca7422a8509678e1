import { VirtualClock } from "../../hosts/sim/clock.ts";
import { VirtualNetwork } from "../../hosts/sim/network.ts";
import { SimulatedBus } from "../../hosts/sim/onewire/bus.ts";
import { simulatedBuses } from "../../hosts/sim/onewire/sample.ts";
import { MemoryStore } from "../../hosts/sim/store.ts";
import { bridge, Dictionary, formatMessage, parseMessage } from "../../src/bridge/index.ts";
import { defineDevice, startDevice } from "../../src/index.ts";
import { onewire } from "../../src/onewire/index.ts";
import { parseEndpoint } from "../../src/ports/endpoint-text.ts";

export const BRIDGE_AT = parseEndpoint("10.0.0.1", 19970);
export const COLLECTOR = "10.0.0.9";
export const UNLOCK = '{G: Password} [ {D: Password} "sesame" ] ';

export const validate = (sequence) =>
  `{G: Validate} [ {D: Transmit Sequence Number} ${sequence} ] `;
export const ack = (sequence) =>
  `{G: Acknowledgment} [ {D: Received Sequence Number (1)} ${sequence} ]`;
export const refused = (low, high) => `{G: Refused} [ {D: Descriptor (2)} ${low} ${high} ]`;

/** The objects of a message on one line, without remarks. */
export const oneLine = (objects, dictionary?) =>
  formatMessage(objects, dictionary)
    .replace(/ {2}#.*/g, "")
    .replace(/\s*\n\s*/g, " ");

export const enveloped = (objects) => Uint8Array.of(0xc2, 0xcf, ...objects, 0xff);

/** A bare socket that talks to the bridge in text. */
export function peerOf({ network, clock }, address, port = 0, dictionary = new Dictionary()) {
  const datagrams: Uint8Array[] = [];
  const socket = network.station(address).open({
    service: "test",
    port,
    onDatagram: (bytes, start, end) => datagrams.push(bytes.slice(start, end)),
  });
  const sendBytes = (bytes) => {
    socket.send(bytes, 0, bytes.length, BRIDGE_AT);
    clock.advance(0);
  };
  /** What has arrived since the last call, each message without its parse-able group. */
  const heard = () => datagrams.splice(0).map((bytes) => oneLine(bytes.slice(2, -1), dictionary));
  const ask = (text, wait = 0) => {
    sendBytes(enveloped(parseMessage(text, dictionary)));
    clock.advance(wait);
    return heard();
  };
  return { datagrams, sendBytes, heard, ask, dictionary };
}

/** A device with a bridge on a virtual network. `buses` lists the devices of each channel. */
export function startBridge(options = {}, setup: any = {}) {
  const { tree = {}, start, buses: lists, features, store = new MemoryStore() } = setup;
  const clock = setup.clock ?? new VirtualClock();
  const network = new VirtualNetwork(clock, setup.network);
  const buses = lists?.map((devices) => new SimulatedBus(clock, devices, features));
  const services = [
    ...(buses ? [onewire({ channels: buses.map(() => ({})) })] : []),
    bridge({ password: "sesame", ...options }),
  ];
  const definition =
    setup.definition ?? defineDevice({ name: "box", tree, services, start } as any);
  const warnings: string[] = [];
  const udp = network.station("10.0.0.1");
  const running = startDevice(definition, {
    clock,
    store,
    udp: setup.faults?.(udp) ?? udp,
    serial: setup.serial,
    onewire: buses && simulatedBuses(buses),
    warn: (message) => warnings.push(message),
  });
  const bench = { clock, network, buses, store, running, warnings, device: running.tree as any };
  const counters = () => running.counters().bridge;
  return { ...bench, counters, ...peerOf(bench, "10.0.0.2") };
}
