// Does to a UDP socket what the datagrams on a second one say, and answers them in JSON.

import { XsUdp } from "cinderwire/xs";
import { decodeUtf8, encodeUtf8 } from "../../../src/bytes/utf8.ts";
import { parseEndpoint } from "../../../src/ports/endpoint-text.ts";

const CONTROL_PORT = 6000;
const PORT = 6001;

export default function main() {
  const udp = new XsUdp({ ringBytes: 3072 });
  let heard: number[][] = [];
  const open = (version) =>
    udp.open({
      service: "test",
      port: PORT,
      version,
      multicast: true,
      onDatagram: (bytes, start, end, from) =>
        heard.push([from.version, end - start, bytes[start], bytes[end - 1]]),
    });
  const sockets = { 4: open(4), 6: open(6) };
  const towards = (method) => (address) => {
    const endpoint = parseEndpoint(address, PORT);
    return method(sockets[endpoint.version], endpoint);
  };

  const commands = {
    join: towards((socket, group) => socket.join(group)),
    leave: towards((socket, group) => socket.leave(group)),
    send: towards((socket, to) => socket.send(Uint8Array.of(1, 2, 3, 4), 1, 3, to)),
    /** Keeps script busy, so that only the ring can take what arrives. */
    stallUntilDropped(count) {
      const end = Date.now() + 10_000;
      trace("stalled\n");
      while (sockets[4].dropped! < count && Date.now() < end);
      return sockets[4].dropped;
    },
    dropped: () => sockets[4].dropped,
    heard: () => heard,
    forget: () => (heard = []),
    openTaken() {
      try {
        return udp.open({ service: "test", port: CONTROL_PORT, onDatagram() {} });
      } catch (error) {
        return String(error);
      }
    },
  };
  const control = udp.open({
    service: "control",
    port: CONTROL_PORT,
    onDatagram(bytes, start, end, from) {
      const [name, argument] = JSON.parse(decodeUtf8(bytes, start, end));
      const answer = encodeUtf8(JSON.stringify(commands[name](argument) ?? null));
      control.send(answer, 0, answer.length, from);
    },
  });
}
