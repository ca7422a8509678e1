import { expect, test } from "vitest";
import { VirtualClock } from "../../../hosts/sim/clock.ts";
import { duplicating, losing, reordering } from "../../../hosts/sim/network-faults.ts";
import { VirtualNetwork } from "../../../hosts/sim/network.ts";
import { formatEndpoint, parseEndpoint } from "../../../src/ports/endpoint-text.ts";

function open(udp, options = {}) {
  const heard = [];
  const socket = udp.open({
    service: "test",
    port: 7,
    ...options,
    onDatagram: (bytes, start, _end, from) => heard.push([bytes[start], formatEndpoint(from)]),
  });
  const send = (byte, to) => socket.send(Uint8Array.of(0, byte), 1, 2, parseEndpoint(to, 7));
  return { socket, heard, send };
}

function setUp(options = {}) {
  const clock = new VirtualClock();
  return { clock, network: new VirtualNetwork(clock, options) };
}

test("a datagram arrives after the latency, at its address alone, and names its sender", () => {
  const { clock, network } = setUp({ latency: 3 });
  const [a, b, c] = [1, 2, 3].map((host) => open(network.station(`10.0.0.${host}`)));
  a.send(42, "10.0.0.2");
  clock.advance(2);
  expect(b.heard).toEqual([]);
  clock.advance(1);
  expect([b.heard, c.heard]).toEqual([[[42, "10.0.0.1:7"]], []]);
});

test("a group reaches its members until they leave", () => {
  const { clock, network } = setUp();
  const [a, b] = [1, 2].map((host) =>
    open(network.station(`fd00::${host}`), { version: 6, multicast: true }),
  );
  b.socket.join(parseEndpoint("ff18::1", 7));
  a.send(1, "ff18::1");
  clock.advance();
  b.socket.leave(parseEndpoint("ff18::1", 7));
  a.send(2, "ff18::1");
  clock.advance();
  expect([a.heard, b.heard]).toEqual([[], [[1, "[fd00::1]:7"]]]);
});

test("a full network refuses, and a port in use throws until it is closed", () => {
  const station = setUp({ capacity: 2 }).network.station("10.0.0.1");
  const { send, socket } = open(station);
  expect([1, 2, 3].map((byte) => send(byte, "10.0.0.2"))).toEqual([true, true, false]);
  expect(() => open(station)).toThrow("10.0.0.1:7 is in use");
  socket.close();
  expect(() => open(station)).not.toThrow();
});

test.each([
  [losing, [0, 2, 3]],
  [duplicating, [0, 1, 1, 2, 3]],
  [reordering, [0, 2, 1, 3]],
])("%o the second datagram gives %j", (fault, expected) => {
  const { clock, network } = setUp();
  const a = open(fault(network.station("10.0.0.1"), (count) => count === 1));
  const b = open(network.station("10.0.0.2"));
  for (const byte of [0, 1, 2, 3]) a.send(byte, "10.0.0.2");
  clock.advance();
  expect(b.heard.map(([byte]) => byte)).toEqual(expected);
});
