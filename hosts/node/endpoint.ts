import { isIPv6 } from "node:net";

/** Where a service can be reached. */
export interface OpenEndpoint {
  readonly service: string;
  /** Such as `tcp://127.0.0.1:9000` or `serial:/dev/ttyUSB0:115200`. */
  readonly url: string;
  readonly port?: number;
}

/** What the adapters that listen have in common. */
export interface BindOptions {
  /** An address of this computer, an interface name, or `0.0.0.0`: 127.0.0.1 unless given. */
  readonly bind?: string;
  /** By service, the port to use in place of the one it asks for. With 0 the system picks. */
  readonly ports?: Readonly<Record<string, number | undefined>>;
  /** Told when the network goes or comes. */
  readonly warn?: (message: string) => void;
  /** Told of each endpoint as it starts to open. Must handle the promise's rejection. */
  readonly onOpening?: (endpoint: Promise<OpenEndpoint>) => void;
}

export function endpointAt(
  service: string,
  scheme: string,
  address: string,
  port: number,
): OpenEndpoint {
  return {
    service,
    port,
    url: `${scheme}://${isIPv6(address) ? `[${address}]` : address}:${port}`,
  };
}
