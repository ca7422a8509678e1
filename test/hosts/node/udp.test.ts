import { createSocket } from "node:dgram";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { NodeUdp } from "../../../hosts/node/udp.ts";
import { parseEndpoint } from "../../../src/ports/endpoint-text.ts";

function open(options = {}, port = 0) {
  let listening;
  const udp = new NodeUdp({
    ports: { test: port },
    onListening: (_service, address, port) => (listening = { address, port }),
  });
  const socket = udp.open({ service: "test", port: 7, onDatagram() {}, ...options });
  onTestFinished(() => socket.close());
  return { socket, ...listening };
}

async function peer() {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  onTestFinished(() => void socket.close());
  await once(socket, "listening");
  return socket;
}

test("a request is answered at the endpoint that it came from", async () => {
  const { socket, port } = open({
    onDatagram: (bytes, start, end, from) => socket.send(bytes, start + 1, end, from),
  });
  const client = await peer();
  client.send("?ping", port, "127.0.0.1");
  expect(String((await once(client, "message"))[0])).toBe("ping");
});

test("the caller may reuse its buffer and close at once", async () => {
  const client = await peer();
  const { socket } = open();
  const bytes = Uint8Array.of(1);
  const to = parseEndpoint("127.0.0.1", client.address().port);
  socket.send(bytes, 0, 1, to);
  bytes[0] = 2;
  socket.close();
  expect([...(await once(client, "message"))[0]]).toEqual([1]);
  expect(socket.send(bytes, 0, 1, to)).toBe(false);
});

test("by default a socket stays on loopback and has no multicast", () => {
  const { socket, address } = open({ multicast: true });
  expect([address, socket.multicast]).toEqual(["127.0.0.1", false]);
});

test("a port in use is named, with the remedy", () => {
  const { port } = open();
  expect(() => open({}, port)).toThrow(`UDP port ${port} on 127.0.0.1 is in use. Stop the`);
});

test("an unknown interface is refused with the names of those there are", () => {
  const udp = new NodeUdp({ bind: "no-such-nic" });
  expect(() => udp.open({ service: "test", port: 0, onDatagram() {} })).toThrow(
    /"no-such-nic" names no interface .* Those that are up: \w/,
  );
});
