import { NodeClock } from "../../../hosts/node/clock.ts";
import { NodeUdp } from "../../../hosts/node/udp.ts";
import { BridgeClient } from "../../../src/bridge/service/client.ts";
import { BRIDGE } from "../../../src/bridge/service/options.ts";
import { type DatagramSocket, Endpoint } from "../../../src/ports/datagram.ts";
import { formatEndpoint } from "../../../src/ports/endpoint-text.ts";

/** Past this, the sender that has been silent longest is forgotten. */
const MAX_SENDERS = 4096;

/** Acknowledges the reports of any number of bridges, and passes each on once. */
export function openCollector(
  bind: string,
  port: number,
  onReport: (from: string, objects: Uint8Array) => void,
): DatagramSocket {
  const clock = new NodeClock();
  const clients = new Map<string, BridgeClient>();

  function clientFor(from: Endpoint): BridgeClient {
    const name = formatEndpoint(from);
    const to = new Endpoint().copyFrom(from);
    const client =
      clients.get(name) ??
      new BridgeClient({
        clock,
        send: (message) => socket.send(message, 0, message.length, to),
        onMessage: (objects) => onReport(name, objects),
      });
    clients.delete(name);
    if (clients.size === MAX_SENDERS) clients.delete(clients.keys().next().value as string);
    clients.set(name, client);
    return client;
  }

  const socket = new NodeUdp({ bind }).open({
    service: BRIDGE,
    port,
    onDatagram: (bytes, start, end, from) => clientFor(from).receive(bytes.subarray(start, end)),
  });
  return socket;
}
