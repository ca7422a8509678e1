import type { DeviceDefinition } from "../../src/device/define-device.ts";
import { type RunningDevice, startDevice } from "../../src/device/start-device.ts";
import type { Host } from "../../src/ports/host.ts";
import { MemoryLog } from "../sim/log.ts";
import { SimulatedPins } from "../sim/pins.ts";
import { wavAudio } from "./audio.ts";
import { nodeBuild } from "./build.ts";
import { NodeClock } from "./clock.ts";
import { NodeDiscovery } from "./discovery.ts";
import { ds9097Buses } from "./ds9097.ts";
import { SerialDmxLines } from "./dmx.ts";
import { type BindOptions, endpointAt, type OpenEndpoint } from "./endpoint.ts";
import { nodeFiles } from "./files.ts";
import { NodeHttp } from "./http.ts";
import { devicePage } from "./page.ts";
import { RehearsedFirmware } from "./firmware.ts";
import { type NodeSerialOptions, NodeSerialLines } from "./serial.ts";
import { FileStore } from "./store.ts";
import { nodeSystem } from "./system.ts";
import { NodeTcp } from "./tcp.ts";
import { NodeUdp } from "./udp.ts";

/** Options of {@link nodeHost} and {@link runDevice}. */
export interface NodeHostOptions extends Omit<BindOptions & NodeSerialOptions, "onOpening"> {
  /** The folder in which settings are kept. Without it they last until the program ends. */
  readonly state?: string;
  /** By channel, the serial ports of DS9097 adapters, in place of those in the definition. */
  readonly onewire?: readonly string[];
  /** A WAV file to play, over and over, as the audio input. */
  readonly audio?: string;
  /** Ports to use in place of the usual ones. */
  readonly overrides?: Partial<Host>;
}

/** The host of a computer. */
export interface NodeHost extends Host {
  /** Resolves once all that services have asked for is open, and rejects if anything fails. */
  ready(): Promise<OpenEndpoint[]>;
}

/** Makes a host that binds to loopback and joins no group, unless `bind` says otherwise. */
export function nodeHost(options: NodeHostOptions = {}): NodeHost {
  const clock = new NodeClock();
  const log = new MemoryLog(clock);
  const opening: Promise<OpenEndpoint>[] = [];
  const onOpening = (endpoint: Promise<OpenEndpoint>): void => {
    endpoint.then(
      ({ service, url }) => log.write(`${service.padEnd(7)} ${url}`),
      () => undefined, // `ready` reports it.
    );
    opening.push(endpoint);
  };
  const onListening = (service: string, address: string, port: number): void =>
    onOpening(Promise.resolve(endpointAt(service, "udp", address, port)));
  const warn = (message: string): void => {
    log.write(`warning: ${message}`);
    (options.warn ?? console.warn)(message);
  };
  const portOf = async (service: string): Promise<number | undefined> =>
    (await Promise.all(opening)).find((each) => each.service === service && each.port)?.port;
  const common = { ...options, warn, onOpening };
  return {
    clock,
    warn,
    log,
    roomy: true,
    tcp: new NodeTcp(common),
    udp: new NodeUdp({ ...options, warn, onListening }),
    serial: new NodeSerialLines(common),
    discovery: new NodeDiscovery({ bind: options.bind, portOf, warn }),
    dmx: new SerialDmxLines(warn),
    store: options.state === undefined ? undefined : new FileStore(options.state),
    onewire: ds9097Buses(options.onewire ?? [], warn),
    http: new NodeHttp(common, devicePage),
    files: nodeFiles(options.state ?? "."),
    audio: options.audio === undefined ? undefined : wavAudio(clock, options.audio),
    firmware: new RehearsedFirmware(warn),
    pins: new SimulatedPins(clock),
    system: nodeSystem,
    build: nodeBuild,
    ...options.overrides,
    ready: () => Promise.all(opening),
  };
}

/** Starts a device on this computer, and waits until it can be reached. */
export async function runDevice<Elements>(
  definition: DeviceDefinition<Elements>,
  options: NodeHostOptions = {},
): Promise<{ device: RunningDevice<Elements>; endpoints: OpenEndpoint[] }> {
  const host = nodeHost(options);
  host.log?.write(`device ${definition.name}`);
  const device = startDevice(definition, host);
  try {
    const endpoints = await host.ready();
    host.log?.write("ready");
    return { device, endpoints };
  } catch (error) {
    device.close();
    throw error;
  }
}
