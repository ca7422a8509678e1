import type { DatagramSink, DatagramSocket, Endpoint, Udp } from "../../src/ports/datagram.ts";
import { Parcel } from "./network.ts";

/** Picks the datagrams that a fault strikes. `count` numbers those of one socket from 0. */
export type Strikes = (count: number, bytes: Uint8Array, start: number, end: number) => boolean;

type Fault = (
  struck: boolean,
  source: Uint8Array,
  start: number,
  end: number,
  to: Endpoint,
) => boolean;

function withFault(udp: Udp, strikes: Strikes, makeFault: (sink: DatagramSink) => Fault): Udp {
  return {
    open(options): DatagramSocket {
      const socket = udp.open(options);
      const fault = makeFault(socket);
      let count = 0;
      return {
        multicast: socket.multicast,
        send: (source, start, end, to) =>
          fault(strikes(count++, source, start, end), source, start, end, to),
        join: (group) => socket.join(group),
        leave: (group) => socket.leave(group),
        close: () => socket.close(),
      };
    },
  };
}

/** Loses some of what a station sends, without telling it. */
export function losing(udp: Udp, strikes: Strikes): Udp {
  return withFault(udp, strikes, (sink) => (struck, source, start, end, to) => {
    return struck || sink.send(source, start, end, to);
  });
}

/** Sends some datagrams twice. */
export function duplicating(udp: Udp, strikes: Strikes): Udp {
  return withFault(udp, strikes, (sink) => (struck, source, start, end, to) => {
    if (struck) sink.send(source, start, end, to);
    return sink.send(source, start, end, to);
  });
}

/** Holds some datagrams back, one at a time, until the next has overtaken them. */
export function reordering(udp: Udp, strikes: Strikes): Udp {
  return withFault(udp, strikes, (sink) => {
    const held = new Parcel();
    let holding = false;
    return (struck, source, start, end, to) => {
      if (struck && !holding) {
        held.fill(source, start, end, to);
        holding = true;
        return true;
      }
      const sent = sink.send(source, start, end, to);
      if (holding) sink.send(held.bytes, 0, held.length, held.to);
      holding = false;
      return sent;
    };
  });
}
