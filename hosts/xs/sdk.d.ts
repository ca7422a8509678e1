// What the adapters use of the Moddable SDK, as version 8 implements it. The published typings are
// older, and differ in these very calls.

declare function trace(text: string): void;

declare module "mc/config" {
  const config: Readonly<Record<string, unknown>>;
  export default config;
}

declare module "time" {
  const Time: { readonly ticks: number };
  export default Time;
}

declare module "timer" {
  const Timer: {
    set(callback: () => void): object;
    repeat(callback: () => void, interval: number): object;
    schedule(timer: object, delay: number, interval: number): void;
  };
  export default Timer;
}

declare module "net" {
  const Net: {
    resolve(name: string, callback: (name: string, address?: string) => void): void;
    /** Undefined until the link has an address. */
    get(property: "IP"): string | undefined;
  };
  export default Net;
}

declare module "embedded:io/socket/tcp" {
  export interface IoCallbacks {
    onReadable(count: number): void;
    onWritable(count: number): void;
    onError(): void;
  }
  export type TcpPeer = { from: TCP } | { address: string; port: number };
  export default class TCP {
    constructor(options: TcpPeer & IoCallbacks & { nodelay: boolean });
    readonly remoteAddress: string | undefined;
    /** Throws unless the view can be filled. */
    read(view: Uint8Array): number | undefined;
    /** Throws unless all of the view fits. Returns the room that is left. */
    write(view: Uint8Array): number | undefined;
    close(): void;
  }
}

declare module "embedded:io/socket/listener" {
  import type TCP from "embedded:io/socket/tcp";
  export default class Listener {
    constructor(options: { port: number; onReadable(count: number): void });
    read(): TCP | undefined;
    close(): void;
  }
}

declare module "embedded:io/serial" {
  import type { IoCallbacks } from "embedded:io/socket/tcp";
  export type SerialWiring =
    { device: string } | { port: number; receive: number; transmit: number };
  export default class Serial {
    constructor(options: SerialWiring & IoCallbacks & { baud: number; format: "buffer" });
    /** On a microcontroller. */
    read(view: Uint8Array): number | undefined;
    /** In the simulator. */
    read(count: number): ArrayBuffer | undefined;
    write(bytes: Uint8Array | ArrayBufferLike): void;
    close(): void;
  }
}
