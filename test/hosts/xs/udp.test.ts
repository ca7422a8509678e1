// What the adapter decides for itself. The socket beneath it is tested in test/sdk/udp.

import { beforeEach, expect, test, vi } from "vitest";
import { XsUdp } from "../../../hosts/xs/udp.ts";
import { parseEndpoint } from "../../../src/ports/endpoint-text.ts";

const native = vi.hoisted(() => ({ calls: [] as string[], tick() {}, reader: undefined as any }));

vi.mock("timer", () => ({ default: { repeat: (callback) => (native.tick = callback) } }));
vi.mock("time", () => ({ default: {} }));
vi.mock("cinderwire:board", () => ({ log() {} }));
vi.mock("cinderwire:udp", () => ({
  default: class {
    constructor(_version, _port, _multicast, _ringBytes, reader) {
      native.reader = reader;
    }
    read = () => 1;
    write = () => native.calls.push("write") > 0;
    join = () => native.calls.push("join") > 0;
    rejoin = () => native.calls.push("rejoin");
    close() {}
  },
}));

const onDatagram = vi.fn();
const OPTIONS = { service: "sacn", port: 5568, multicast: true, onDatagram };

let udp, socket;
beforeEach(() => {
  udp = new XsUdp();
  socket = udp.open(OPTIONS);
  native.calls = [];
  onDatagram.mockClear();
});

test("link-up joins again on the sockets that are open", () => {
  const other = udp.open(OPTIONS);
  other.close();
  other.close();
  udp.rejoin();
  expect(native.calls).toEqual(["rejoin"]);
});

test("a socket joins again by itself only while it hears nothing", () => {
  native.reader.onReadable(1);
  native.tick();
  expect(native.calls).toEqual([]);
  native.tick();
  expect(native.calls).toEqual(["rejoin"]);
});

test("a flood gets no more of a turn than what was waiting", () => {
  native.reader.onReadable(3);
  expect(onDatagram).toHaveBeenCalledTimes(3);
});

test("the other version of IP is refused, and so are groups on a socket without multicast", () => {
  const plain = udp.open({ ...OPTIONS, multicast: false });
  const [four, six] = ["239.255.0.1", "ff18::1"].map((text) => parseEndpoint(text, 5568));
  const send = (from, to) => from.send(new Uint8Array(1), 0, 1, to);
  expect([socket.join(six), send(socket, six), plain.join(four), send(plain, four)]).not.toContain(
    true,
  );
  expect([socket.join(four), send(socket, four)]).toEqual([true, true]);
  expect(native.calls).toEqual(["join", "write"]);
});

test("a ring that cannot hold two datagrams is refused", () => {
  expect(() => new XsUdp({ ringBytes: 100 })).toThrow(/3072 bytes or more/);
});
