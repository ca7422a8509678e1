declare module "embedded:io/socket/udp" {
  export default class UDP {
    /** Listens on every interface. Throws if the port is taken. */
    constructor(options: { port: number; onReadable(count: number): void });
    /** Allocates the buffer and the address. */
    read(): (ArrayBuffer & { readonly address: string; readonly port: number }) | undefined;
    write(view: Uint8Array, address: string, port: number): void;
    /** The simulator has neither. An ESP32 does not say whether the join worked. */
    add?(group: string): void;
    remove?(group: string): void;
    close(): void;
  }
}

/** For firmware that calls `rejoin`. A monitor stays alive for as long as it has a callback. */
