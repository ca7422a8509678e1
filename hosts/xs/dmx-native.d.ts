declare module "cinderwire:dmx" {
  export interface LineOptions {
    readonly port: number;
    readonly data: number;
    /** -1 for none. */
    readonly direction: number;
    readonly output: boolean;
    /** In microseconds. An input ignores both. */
    readonly breakTime: number;
    readonly markTime: number;
  }
  export default class Line {
    /** Throws if the UART is taken or a pin cannot be used. */
    constructor(options: LineOptions);
    readonly errors: number;
    /** Returns false while the last packet is on the wire. */
    write(bytes: Uint8Array, start: number, end: number): boolean;
    /** Moves the oldest packet into 513 bytes and returns its length, or 0 if there is none. */
    read(bytes: Uint8Array): number;
    close(): void;
  }
}
