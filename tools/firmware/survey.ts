import { RehearsedFirmware } from "../../hosts/node/firmware.ts";
import { VirtualClock } from "../../hosts/sim/clock.ts";
import { MAX_CONNECTIONS as HTTP_CONNECTIONS } from "../../hosts/xs/http/server.ts";
import type { DeviceDefinition } from "../../src/device/define-device.ts";
import { type RunningDevice, startDevice } from "../../src/device/start-device.ts";
import type { AudioInput } from "../../src/ports/audio.ts";
import type { DmxLineOptions } from "../../src/ports/dmx.ts";
import type { Host } from "../../src/ports/host.ts";
import type { PinOptions } from "../../src/ports/pins.ts";
import type { ListenOptions, Stream } from "../../src/ports/stream.ts";
import type { Hardware } from "./boards.ts";
import { estimateMemory, type Memory } from "./memory.ts";
import { whileParted } from "./parting.ts";

/** Memory is estimated with this many peers on each TCP port: a control system and its backup. */
export const PEERS = 2;

export type PortName = Exclude<
  keyof Host,
  "clock" | "warn" | "roomy" | "unattended" | "safeMode" | "log"
>;
export type PinUse = "input" | "output" | "analog";

/** Something that only one user can have. */
export interface Claim {
  readonly kind: "pin" | "UART" | "TCP port" | "UDP port";
  readonly number: number;
  readonly user: string;
  readonly use?: PinUse;
  /** Whether an input asks for the chip's own pull resistor. */
  readonly pulled?: boolean;
}

/** How many a device has of each thing that takes RAM or a peripheral. */
class Counts {
  connections = 0;
  /** UDP sockets that listen to groups, and the rest. That of DNS-SD is neither. */
  groupSockets = 0;
  plainSockets = 0;
  groups = 0;
  serialLines = 0;
  dmxOutputs = 0;
  dmxInputs = 0;
  oneWireBuses = 0;
  pwmChannels = 0;
  pwmFrequencies = 0;
}

/** What a device asks of a board. */
export interface Survey {
  readonly ports: ReadonlySet<PortName>;
  readonly claims: readonly Claim[];
  readonly counts: Readonly<Counts>;
  /** Whether it has a 1-Wire bus that names no pin. */
  readonly hasUnwiredBus: boolean;
  /** How many levels its tree has. */
  readonly depth: number;
  readonly memory: Memory;
}

const HTTP_PORT = 80;

function nothing(): undefined {
  return undefined;
}

function none(): null {
  return null;
}

/** Stands for any socket, line or task: it takes every call, and nothing ever comes of it. */
const INERT = Object.freeze({
  ...{ closed: false, multicast: true, errors: 0, port: 0 },
  ...{ read: () => 0, write: () => 0, send: () => false, join: () => true, list: () => [] },
  ...{ watch: nothing, leave: nothing, close: nothing },
});

/** A host that notes what is asked of it. */
class Surveyor {
  readonly ports = new Set<PortName>();
  readonly claims: Claim[] = [];
  readonly listeners: ListenOptions[] = [];
  readonly counts = new Counts();
  readonly clock = new VirtualClock();
  hasUnwiredBus = false;
  private readonly frequencies = new Set<number>();

  constructor(private readonly hardware: Hardware | undefined) {}

  host(): Host {
    const { counts } = this;
    const using = <Result>(name: PortName, result: Result): Result => (
      this.ports.add(name),
      result
    );
    return {
      clock: this.clock,
      warn: nothing,
      tcp: {
        listen: (options) => {
          this.claim("TCP port", options.port, options.service);
          this.listeners.push(options);
          counts.connections += options.maxConnections ?? 1;
          return using("tcp", INERT);
        },
        connect: () => {
          counts.connections++;
          return using("tcp", INERT);
        },
        reserve: () => void using("tcp", counts.connections++),
      },
      udp: {
        open: ({ port, service, multicast, version }) => {
          // A service that speaks both versions of IP has its port twice.
          const isSecond = version === 6 && this.hasClaimed("UDP port", port, service);
          if (port !== 0 && !isSecond) this.claim("UDP port", port, service);
          counts[multicast && port !== 0 ? "groupSockets" : "plainSockets"]++;
          const join = (): boolean => ++counts.groups > 0;
          // What is frozen does not count as the device's memory.
          const leave = Object.freeze(() => void counts.groups--);
          return using("udp", { ...INERT, join, leave });
        },
      },
      http: {
        listen: ({ port = HTTP_PORT, service, streams = 0 }) => {
          this.claim("TCP port", port, service);
          counts.connections += HTTP_CONNECTIONS + streams;
          return using("http", INERT);
        },
        listenOnce: () => INERT,
      },
      serial: {
        open: ({ uart, service }) => {
          const user = `the serial line of ${service}`;
          this.claim("UART", uart?.port, user);
          this.claim("pin", uart?.receive, user, "input");
          this.claim("pin", uart?.transmit, user, "output");
          if (uart) counts.serialLines++;
          return uart && using("serial", INERT);
        },
      },
      dmx: {
        openInput: (line) => using("dmx", this.dmxLine(line, "input")),
        openOutput: (line) => using("dmx", this.dmxLine(line, "output")),
      },
      onewire: {
        open: (channel, { pin, pullUpPin, programPin }) => {
          for (const each of [pin, pullUpPin, programPin]) {
            this.claim("pin", each, `1-Wire channel ${channel}`, "output");
          }
          if (pin === undefined) this.hasUnwiredBus = true;
          else counts.oneWireBuses++;
          return using("onewire", undefined);
        },
      },
      pins: {
        open: (options) => using("pins", this.pin(options)),
      },
      system: {
        get resetReason() {
          return using("system", "unknown" as const);
        },
        ...{ freeMemory: none, freeSlots: none, freeChunkBytes: none, collections: () => 0 },
      },
      link: {
        ...{ wireless: false, builtIn: {}, address: undefined, watch: nothing },
        // Who configures the link also restarts the board, after a factory reset.
        configure: () => using("link", using("system", undefined)),
      },
      store: { read: () => using("store", undefined), write: () => using("store", undefined) },
      discovery: {
        announce: () => using("discovery", INERT),
        browse: () => using("discovery", INERT),
      },
      // Who speaks on the console also says which build runs. The simulator has neither.
      console: this.hardware && { open: () => using("console", using("build", INERT)) },
      files: { folder: () => using("files", INERT as never) },
      audio: { open: ({ sampleRate }) => using("audio", this.audioInput(sampleRate)) },
      firmware: Object.assign(new RehearsedFirmware(nothing), {
        randomize: () => using("firmware", undefined),
      }),
    };
  }

  private claim(kind: Claim["kind"], number: number | undefined, user: string, use?: PinUse): void {
    if (number !== undefined) this.claims.push({ kind, number, user, use });
  }

  private hasClaimed(kind: Claim["kind"], number: number, user: string): boolean {
    return this.claims.some((it) => it.kind === kind && it.number === number && it.user === user);
  }

  private pin(options: PinOptions): typeof INERT {
    const { pin: number, mode } = options;
    const use = mode === "pwm" ? "output" : mode;
    const pulled = mode === "input" && options.pull !== "none" ? { pulled: true } : {};
    this.claims.push({ kind: "pin", number, user: `the gpio ${mode}`, use, ...pulled });
    if (mode === "pwm") {
      this.counts.pwmChannels++;
      this.counts.pwmFrequencies = this.frequencies.add(options.hz).size;
    }
    return INERT;
  }

  private audioInput(sampleRate: number): AudioInput {
    this.claim("pin", this.hardware?.audio.clock, "the audio input's bit clock", "output");
    this.claim("pin", this.hardware?.audio.word, "the audio input's word clock", "output");
    this.claim("pin", this.hardware?.audio.data, "the audio input's data", "input");
    return { ...INERT, sampleRate };
  }

  private dmxLine({ uart }: DmxLineOptions, use: PinUse): typeof INERT | undefined {
    const user = `the DMX ${use} on UART ${uart?.port}`;
    this.claim("UART", uart?.port, user);
    this.claim("pin", uart?.data, user, use);
    this.claim("pin", uart?.direction, user, "output");
    if (uart) this.counts[use === "input" ? "dmxInputs" : "dmxOutputs"]++;
    return uart && INERT;
  }
}

/** Takes a look of its own at a device under survey. */
export interface Observer {
  /** Gives the host that the device starts on. */
  on(host: Host): Host;
  /** Called once the figures are taken. */
  run(device: RunningDevice<object>, clock: VirtualClock): void;
}

/** Starts a device on a host that does nothing, and sees what it asks for and what it allocates. */
export function surveyDevice(
  definition: DeviceDefinition,
  hardware?: Hardware,
  observer?: Observer,
): Survey {
  const surveyor = new Surveyor(hardware);
  const host = observer?.on(surveyor.host()) ?? surveyor.host();
  const device = startDevice(definition, host);
  // A consumer dials, and a receiver joins its groups, only in its first turn.
  surveyor.clock.advance(0);
  for (const listener of surveyor.listeners) {
    for (let peer = 0; peer < PEERS; peer++) listener.onConnect(INERT satisfies Stream, "0.0.0.0");
  }
  const { ports, claims, hasUnwiredBus } = surveyor;
  // The handles would lead to the tree too, but would add to the memory that is measured.
  const { memory, counts } = whileParted(device["state"], surveyor.clock, () => ({
    memory: estimateMemory([device, host.clock], Object.values(host), ports),
    counts: { ...surveyor.counts },
  }));
  const depth = definition.model.largest((shape) => shape.depth);
  const survey = {
    ports: new Set(ports),
    claims,
    counts,
    hasUnwiredBus,
    depth,
    memory,
  };
  observer?.run(device, surveyor.clock);
  device.close();
  return survey;
}
