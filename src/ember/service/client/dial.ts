import { whole } from "../../../bytes/whole.ts";
import type { Clock } from "../../../ports/clock.ts";
import { type Host, requirePort } from "../../../ports/host.ts";
import type { SerialLine, Stream } from "../../../ports/stream.ts";
import { DEFAULT_BAUD, DEFAULT_PORT } from "../../codec/s101/format.ts";

const SERVICE = "EmberClient";

/** A provider: over TCP, on port 9000 unless given, or on a serial port, at 115,200 baud. */
export type EmberTarget = { readonly host: string; readonly port?: number } | SerialLine;

/** Sees the bytes that pass between a client and its provider. */
export type TrafficListener = (direction: "sent" | "received", bytes: Uint8Array) => void;

export interface LineOptions {
  /** Sees every byte. They are lent until it returns. */
  readonly onTraffic?: TrafficListener;
  /** The clock and ports to use in place of this computer's, such as those of `simHost`. */
  readonly via?: Host;
}

export interface Line {
  readonly clock: Clock;
  readonly label: string;
  readonly serial: boolean;
  readonly dial: () => Stream | undefined;
}

/** The same stream, with a listener on all that passes. */
export function tap(stream: Stream, listener: TrafficListener | undefined): Stream {
  if (!listener) return stream;
  const passing =
    (direction: "sent" | "received", move: Stream["read"]): Stream["read"] =>
    (bytes, start, end) => {
      const count = move(bytes, start, end);
      if (count > 0) listener(direction, bytes.subarray(start, start + count));
      return count;
    };
  return {
    get closed() {
      return stream.closed;
    },
    get failure() {
      return stream.failure;
    },
    read: passing("received", stream.read.bind(stream)),
    write: passing("sent", stream.write.bind(stream)),
    watch: (onActivity) => stream.watch(onActivity),
    close: () => stream.close(),
  };
}

export function lineTo(
  target: EmberTarget,
  via: Host,
  onTraffic: TrafficListener | undefined,
): Line {
  const { clock } = via;
  if ("path" in target) {
    const lines = requirePort(via, "serial", SERVICE);
    const { path, baud = DEFAULT_BAUD } = target;
    const dial = (): Stream | undefined => {
      const stream = lines.open({ service: SERVICE, path, baud });
      return stream && tap(stream, onTraffic);
    };
    return { clock, label: path, serial: true, dial };
  }
  const tcp = requirePort(via, "tcp", SERVICE);
  const { host, port = DEFAULT_PORT } = target;
  whole("port", port, 1, 0xffff);
  const label = `${host.includes(":") ? `[${host}]` : host}:${port}`;
  return { clock, label, serial: false, dial: () => tap(tcp.connect({ host, port }), onTraffic) };
}
