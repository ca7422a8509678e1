import { connect, listen } from "cinderwire:tcp";
import type { ConnectOptions, Listener, ListenOptions } from "../../src/ports/stream.ts";
import type { Stream, Tcp } from "../../src/ports/stream.ts";
import { logEndpoint } from "./host.ts";

/** TCP from a fixed pool. Once a connection stands, its traffic allocates nothing. */
export class XsTcp implements Tcp {
  listen(options: ListenOptions): Listener {
    const listener = listen(options);
    if (options.port !== 0) logEndpoint(options.service, `TCP port ${options.port}`);
    return listener;
  }

  connect({ host, port }: ConnectOptions): Stream {
    return connect(host, port);
  }
}
