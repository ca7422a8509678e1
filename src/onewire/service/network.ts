import { whole } from "../../bytes/whole.ts";
import { type Alarm, type Clock, NEVER } from "../../ports/clock.ts";
import type { OneWireBus } from "../../ports/onewire.ts";
import { Master } from "../engine/master.ts";
import { Roster } from "../engine/roster.ts";
import { Scanner } from "../engine/scanner.ts";
import { orderOutput, Switches } from "../engine/switches.ts";
import { Thermometers } from "../engine/thermometers.ts";

/** The limits and timing of a {@link OneWireNetwork}. */
export interface NetworkOptions {
  /** The most devices on all channels together. Default: 8 more than there are aliases. */
  readonly maxDevices?: number;
  /** Milliseconds between searches of a bus, and between switch readings. Default 500. */
  readonly scanInterval?: number;
  /** Milliseconds from one temperature conversion to the next. Default 2,000. */
  readonly readInterval?: number;
  /** Scans in a row that must find a device before it has arrived. Default 2. */
  readonly arriveAfter?: number;
  /** Scans in a row that must miss a device before it has departed. Default 3. */
  readonly departAfter?: number;
}

const DAY = 86_400_000;

/** Checks options and fills in their defaults. `reserved` devices always have an entry. */
export function networkSettings(options: NetworkOptions, reserved = 0): Required<NetworkOptions> {
  const setting = (name: keyof NetworkOptions, usual: number, most: number, least = 1): number =>
    whole(name, options[name] ?? usual, least, most);
  return {
    maxDevices: setting("maxDevices", reserved + 8, 1024, Math.max(reserved, 1)),
    scanInterval: setting("scanInterval", 500, DAY),
    readInterval: setting("readInterval", 2000, DAY),
    arriveAfter: setting("arriveAfter", 2, 255),
    departAfter: setting("departAfter", 3, 255),
  };
}

/** One bus, with the jobs that keep its devices known and read. */
export class Channel {
  readonly master: Master;
  readonly scanner: Scanner;
  readonly switches: Switches;
  readonly thermometers: Thermometers;
  private readonly alarm: Alarm;
  private woken = false;

  constructor(
    private readonly network: OneWireNetwork,
    index: number,
    bus: OneWireBus,
  ) {
    const { roster, clock } = network;
    const { scanInterval, readInterval } = network.settings;
    const master = new Master(bus, this.wake.bind(this));
    this.alarm = clock.alarm(this.ring.bind(this));
    this.master = master;
    this.scanner = new Scanner(master, roster, index, scanInterval);
    this.switches = new Switches(master, roster, index, scanInterval);
    master.guide = this.scanner;
    this.thermometers = new Thermometers(master, roster, index, readInterval);
    master.add(this.scanner);
    master.add(this.switches);
    master.add(this.thermometers);
    master.wake();
  }

  close(): void {
    this.alarm.set(NEVER);
    this.alarm.close();
    this.master.bus.close();
  }

  private wake(): void {
    this.woken = true;
    this.alarm.set(this.network.clock.now());
  }

  private ring(): void {
    const now = this.network.clock.now();
    this.woken = false;
    // Set first, so that the channel outlives an observer that throws.
    this.alarm.set(now + this.network.settings.scanInterval);
    const due = this.master.poll(now);
    if (!this.woken) this.alarm.set(due);
  }
}

/** Scans some buses and reads their devices, on a clock. It needs no device tree. */
export class OneWireNetwork {
  readonly roster: Roster;
  /** By channel number. A channel that the host does not have is undefined. */
  readonly channels: readonly (Channel | undefined)[];

  constructor(
    readonly clock: Clock,
    buses: readonly (OneWireBus | undefined)[],
    readonly settings: Required<NetworkOptions>,
  ) {
    this.roster = new Roster(settings);
    this.channels = buses.map((bus, index) => bus && new Channel(this, index, bus));
  }

  /**
   * Sets the output of a DS2413 that has this `SwitchBit` as its latch, now or when it is back.
   * With null the output is left as it is from now on.
   */
  setSwitch(entry: number, latch: number, conducting: boolean | null): void {
    orderOutput(this.roster, entry, latch, conducting);
    this.channels[this.roster.channel(entry)]?.switches.hurry();
  }

  close(): void {
    this.channels.forEach((channel) => channel?.close());
  }
}
