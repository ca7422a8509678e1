declare module "cinderwire:dmx" {
  export default class Line {
    /**
     * `direction` is -1 for none. The times are in microseconds, and an input ignores them. Throws
     * if the UART is taken or a pin cannot be used.
     */
    constructor(
      port: number,
      data: number,
      direction: number,
      output: boolean,
      breakTime: number,
      markTime: number,
    );
    readonly errors: number;
    /** Returns false while the last packet is on the wire. */
    write(bytes: Uint8Array, start: number, end: number): boolean;
    /** Moves the oldest packet into 513 bytes and returns its length, or 0 if there is none. */
    read(bytes: Uint8Array): number;
    close(): void;
  }
}
