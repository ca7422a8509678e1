// What a device expects outside the board: circuits on its pins, and peers on its network.

import { NOBODY, SERIAL_PEER, toEndpoint } from "../../src/bridge/engine/peer.ts";
import type { RunningBridge } from "../../src/bridge/service/running.ts";
import { type NodeHandle, treeOf } from "../../src/device/handles/handles.ts";
import { Endpoint } from "../../src/ports/datagram.ts";
import type { DmxLineOptions } from "../../src/ports/dmx.ts";
import { formatAddress } from "../../src/ports/endpoint-text.ts";
import type { Host } from "../../src/ports/host.ts";
import type { BootRule } from "./boards.ts";

export class Surroundings {
  /** By pin, the level at which the usual circuit holds it while the chip is in reset. */
  readonly restingLevels = new Map<number | undefined, BootRule["level"]>();
  /** By name or address, what the device does with a peer. */
  readonly peers = new Map<string, string>();
  /** The serial ports of a computer that are named with nothing in their place for a board. */
  readonly paths = new Set<string>();

  /** The same host, with what is asked of it noted here. */
  on(host: Host): Host {
    const { tcp, udp, serial, dmx, onewire } = host as Required<Host>;
    return {
      ...host,
      tcp: {
        ...tcp,
        connect: (options) => {
          this.peers.set(options.host, "the device connects to");
          return tcp.connect(options);
        },
      },
      udp: {
        ...udp,
        open: (options) => ({
          ...udp.open(options),
          send: (_bytes, _start, _end, to) => {
            if (!to.isMulticast) this.peers.set(formatAddress(to), `${options.service} sends to`);
            return true;
          },
        }),
      },
      serial: {
        open: (options) => {
          this.noteLine(options.path, options.uart);
          this.restingLevels.set(options.uart?.receive, "high");
          return serial.open(options);
        },
      },
      dmx: {
        openInput: (line) => {
          this.restingLevels.set(line.uart?.data, "high");
          return dmx.openInput(this.noteDmx(line));
        },
        openOutput: (line) => dmx.openOutput(this.noteDmx(line)),
      },
      onewire: {
        open: (channel, wiring) => {
          const { pin, pullUpPin, programPin } = wiring;
          this.restingLevels.set(pin, "high").set(pullUpPin, "high").set(programPin, "low");
          return onewire.open(channel, wiring);
        },
      },
    };
  }

  /** A bridge sends to its collector only once it has something to report. */
  noteCollector(device: NodeHandle): void {
    const bridge = treeOf(device).services.get("bridge") as RunningBridge | undefined;
    const peer = bridge?.engine.settings.collector ?? NOBODY;
    if (peer === NOBODY || peer === SERIAL_PEER) return;
    this.peers.set(formatAddress(toEndpoint(peer, new Endpoint())), "bridge reports to");
  }

  private noteDmx<Line extends DmxLineOptions>(line: Line): Line {
    this.noteLine(line.path, line.uart);
    this.restingLevels.set(line.uart?.direction, "low");
    return line;
  }

  private noteLine(path: string | undefined, uart: object | undefined): void {
    if (path !== undefined && !uart) this.paths.add(path);
  }
}
