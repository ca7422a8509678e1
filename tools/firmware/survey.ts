import { RehearsedFirmware } from "../../hosts/node/firmware.ts";
import { VirtualClock } from "../../hosts/sim/clock.ts";
import type { DeviceDefinition } from "../../src/device/define-device.ts";
import { startDevice } from "../../src/device/start-device.ts";
import type { DmxLineOptions } from "../../src/ports/dmx.ts";
import type { Host } from "../../src/ports/host.ts";
import type { ListenOptions, Stream } from "../../src/ports/stream.ts";
import { estimateMemory, type Memory } from "./memory.ts";

/** Memory is estimated with this many peers on each TCP port: a control system and its backup. */
export const PEERS = 2;

export type PortName = Exclude<keyof Host, "clock" | "warn" | "roomy">;
export type PinUse = "input" | "output" | "analog";

/** Something that only one user can have. */
export interface Claim {
  readonly kind: "pin" | "UART" | "TCP port" | "UDP port";
  readonly number: number;
  readonly user: string;
  readonly use?: PinUse;
}

/** What a device asks of a board. */
export interface Survey {
  readonly ports: ReadonlySet<PortName>;
  readonly claims: readonly Claim[];
  /** Whether it has a 1-Wire bus that names no pin. */
  readonly hasUnwiredBus: boolean;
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
  hasUnwiredBus = false;

  host(): Host {
    const using = <Result>(name: PortName, result: Result): Result => (
      this.ports.add(name),
      result
    );
    return {
      clock: new VirtualClock(),
      warn: nothing,
      tcp: {
        listen: (options) => {
          this.claim("TCP port", options.port, options.service);
          this.listeners.push(options);
          return using("tcp", INERT);
        },
        connect: () => using("tcp", INERT),
      },
      udp: {
        open: ({ port, service }) => {
          if (port !== 0) this.claim("UDP port", port, service);
          return using("udp", INERT);
        },
      },
      http: {
        listen: ({ port = HTTP_PORT, service }) => {
          this.claim("TCP port", port, service);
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
          this.hasUnwiredBus ||= pin === undefined;
          return using("onewire", undefined);
        },
      },
      pins: {
        open: ({ pin, mode }) => {
          const use = mode === "pwm" ? "output" : mode;
          this.claim("pin", pin, `the gpio ${mode}`, use);
          return using("pins", INERT);
        },
      },
      system: {
        get resetReason() {
          return using("system", "unknown" as const);
        },
        ...{ freeMemory: none, freeSlots: none, freeChunkBytes: none, collections: () => 0 },
      },
      store: { read: () => using("store", undefined), write: () => using("store", undefined) },
      discovery: {
        announce: () => using("discovery", INERT),
        browse: () => using("discovery", INERT),
      },
      files: { folder: () => using("files", INERT as never) },
      audio: { open: ({ sampleRate }) => using("audio", { ...INERT, sampleRate }) },
      firmware: Object.assign(new RehearsedFirmware(nothing), {
        randomize: () => using("firmware", undefined),
      }),
    };
  }

  private claim(kind: Claim["kind"], number: number | undefined, user: string, use?: PinUse): void {
    if (number !== undefined) this.claims.push({ kind, number, user, use });
  }

  private dmxLine({ uart }: DmxLineOptions, use: PinUse): typeof INERT | undefined {
    const user = `the DMX ${use} on UART ${uart?.port}`;
    this.claim("UART", uart?.port, user);
    this.claim("pin", uart?.data, user, use);
    this.claim("pin", uart?.direction, user, "output");
    return uart && INERT;
  }
}

/** Starts a device on a host that does nothing, and sees what it asks for and what it allocates. */
export function surveyDevice(definition: DeviceDefinition): Survey {
  const surveyor = new Surveyor();
  const host = surveyor.host();
  const device = startDevice(definition, host);
  for (const listener of surveyor.listeners) {
    for (let peer = 0; peer < PEERS; peer++) listener.onConnect(INERT satisfies Stream, "0.0.0.0");
  }
  const { ports, claims, hasUnwiredBus } = surveyor;
  const memory = estimateMemory([device, host.clock], Object.values(host), ports);
  const survey = { ports: new Set(ports), claims, hasUnwiredBus, memory };
  device.close();
  return survey;
}
