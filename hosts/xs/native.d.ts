// The modules under `native`. Each has a version for the ESP32, and most have one for the
// simulator. An ambient module can name the project's types only through `import()`.

type PortStream = import("../../src/ports/stream.ts").Stream;

declare module "cinderwire:board" {
  type LogLine = import("../../src/ports/log.ts").LogLine;

  /** Writes a line to the ring and to the console UART, or in the simulator to the debugger. */
  export function log(line: string): void;
  /** The members of `RecentLog`. */
  export function logRun(): number;
  export function logFirst(): number;
  export function logNext(): number;
  export function loggedLine(number: number): LogLine | undefined;
}

declare module "cinderwire:link" {
  type LinkSettings = import("../../src/ports/link.ts").LinkSettings;

  /** `address` is undefined while there is none. With `error`, no link will come. */
  export function openLink(
    onChange: (hasCarrier: boolean, address?: string, error?: string) => void,
  ): void;
  /** Gives the interface its address, name and time server, now or once it exists. */
  export function configureLink(settings: LinkSettings): void;
  /** The IPv4 address, once there is one. */
  export function localAddress(): string | undefined;
}

declare module "cinderwire:ethernet" {
  export function startDriver(): void;
}

declare module "cinderwire:wifi" {
  /** Called again, it leaves one network for the other. An empty `ssid` joins none. */
  export function startDriver(ssid: string, password: string): void;
}

declare module "cinderwire:tcp" {
  type ListenOptions = import("../../src/ports/stream.ts").ListenOptions;

  /** Throws if the port is taken. */
  export function listen(options: ListenOptions): { readonly port: number; close(): void };
  export function connect(host: string, port: number): PortStream;
  /** Adds to the count of connections that found no place. */
  export function countRefusal(): void;
}

declare module "cinderwire:serial" {
  type SerialOptions = import("../../src/ports/stream.ts").SerialOptions;

  /** A board opens the options' UART, and the simulator the device file. */
  export function openLine(options: SerialOptions, device: unknown): PortStream | undefined;
}

declare module "cinderwire:console" {
  /** Only a board has it. */
  export function openConsole(): PortStream;
}

declare module "cinderwire:image" {
  export function version(): string;
  export function id(): string;
  export function hardware(): string;
}

declare module "cinderwire:pins" {
  type Ports = import("../../src/ports/pins.ts").Pins;

  const Pin: new (...options: Parameters<Ports["open"]>) => ReturnType<Ports["open"]>;
  export default Pin;
}

declare module "cinderwire:audio" {
  type AudioOptions = import("../../src/ports/audio.ts").AudioOptions;

  export default class Input {
    constructor(sampleRate: number, options: AudioOptions);
    readonly sampleRate: number;
    close(): void;
  }
}

declare module "cinderwire:update" {
  export function openSlot(length: number): {
    write(bytes: Uint8Array): void;
    complete(): void;
    close(): void;
  };
  export function noteListening(): void;
  export function isOnTrial(): boolean;
  export function isInSafeMode(): boolean;
  export function restart(): void;
}

declare module "cinderwire:system" {
  /** Null is what only a board knows. */
  export default class Monitor {
    /** An index into `RESET_REASONS`. */
    resetReason(): number;
    restartCause(): string | null;
    freeMemory(): number | null;
    leastFreeMemory(): number | null;
    refusedConnections(): number | null;
    lostFrames(): number | null;
    freeSlots(): number;
    freeChunkBytes(): number;
    collections(): number;
    restart(): void;
  }
}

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

declare module "cinderwire:onewire" {
  /** Its methods are those of `OneWireBus`. A pin of -1 is not wired. */
  export default class OneWirePin {
    constructor(pin: number, pullUpPin: number, programPin: number, onDone: () => void);
    reset(): void;
    exchange(bits: number, count: number, pullUp: boolean): void;
    programPulse(): void;
    endPullUp(): void;
    poll(): number;
    close(): void;
  }
}

declare module "cinderwire:udp" {
  /** Six 32-bit words: four of address, the port, and the index of an IPv6 zone or 0. */
  type Peer = ArrayBufferLike;

  export default class Socket {
    /** Listens on every interface. Throws if the port is taken. */
    constructor(
      version: 4 | 6,
      port: number,
      multicast: boolean,
      ringBytes: number,
      reader: { onReadable(count: number): void },
    );
    readonly dropped: number;
    write(bytes: Uint8Array, start: number, end: number, to: Peer): boolean;
    /** Moves the oldest datagram into 1,472 bytes and returns its length, or -1 for none. */
    read(bytes: Uint8Array, from: Peer): number;
    join(group: Peer): boolean;
    leave(group: Peer): void;
    rejoin(): void;
    close(): void;
  }
}
