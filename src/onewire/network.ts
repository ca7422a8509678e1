import { type Alarm, type Clock, NEVER } from "../ports/clock.ts";
import type { OneWireBus } from "../ports/onewire.ts";
import { Master } from "./master.ts";
import { Roster } from "./roster.ts";
import { Scanner } from "./scanner.ts";
import { Switches, SwitchOrders } from "./switches.ts";
import { Thermometers } from "./thermometers.ts";

/** The limits and timing of a {@link OneWireNetwork}. */
export interface NetworkOptions {
  /** The most devices on all channels together. Default 8. */
  readonly capacity?: number;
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

function setting(
  options: NetworkOptions,
  name: keyof NetworkOptions,
  usual: number,
  most: number,
): number {
  const value = options[name] ?? usual;
  if (!Number.isInteger(value) || value < 1 || value > most) {
    throw new Error(`The 1-Wire option ${name} is ${value}. Use a whole number from 1 to ${most}.`);
  }
  return value;
}

/** One bus, with the jobs that keep its devices known and read. */
export class Channel {
  readonly master: Master;
  readonly scanner: Scanner;
  readonly switches: Switches;
  private readonly alarm: Alarm;

  constructor(network: OneWireNetwork, index: number, bus: OneWireBus, options: NetworkOptions) {
    const { roster, clock } = network;
    const scanInterval = setting(options, "scanInterval", 500, DAY);
    const readInterval = setting(options, "readInterval", 2000, DAY);
    let woken = false;
    const alarm = clock.alarm(() => {
      woken = false;
      // Set first, so that the channel outlives an observer that throws.
      alarm.set(clock.now() + scanInterval);
      const due = master.run(clock.now());
      if (!woken) alarm.set(due);
    });
    const master = new Master(bus, () => {
      woken = true;
      alarm.set(clock.now());
    });
    this.alarm = alarm;
    this.master = master;
    this.scanner = new Scanner(master, roster, index, scanInterval);
    this.switches = new Switches(master, roster, index, scanInterval, network.orders);
    master.add(this.scanner);
    master.add(this.switches);
    master.add(new Thermometers(master, roster, index, readInterval));
    master.wake();
  }

  close(): void {
    this.alarm.set(NEVER);
    this.alarm.close();
    this.master.bus.close();
  }
}

/** Scans some buses and reads their devices, on a clock. It needs no device tree. */
export class OneWireNetwork {
  readonly roster: Roster;
  readonly orders: SwitchOrders;
  /** By channel number. A channel that the host does not have is undefined. */
  readonly channels: readonly (Channel | undefined)[];

  constructor(
    readonly clock: Clock,
    buses: readonly (OneWireBus | undefined)[],
    options: NetworkOptions = {},
  ) {
    const roster = new Roster({
      capacity: setting(options, "capacity", 8, 1024),
      arriveAfter: setting(options, "arriveAfter", 2, 255),
      departAfter: setting(options, "departAfter", 3, 255),
    });
    const orders = new SwitchOrders(roster.capacity);
    roster.observers.push({ onForget: (entry) => orders.clear(entry) });
    this.roster = roster;
    this.orders = orders;
    this.channels = buses.map((bus, index) => bus && new Channel(this, index, bus, options));
  }

  /** Sets the output of a DS2413 that has this `SwitchBit` as its latch, now or when it is back. */
  setSwitch(entry: number, latch: number, conducting: boolean): void {
    this.orders.set(entry, latch, conducting);
    this.channels[this.roster.channel(entry)]?.switches.hurry();
  }

  close(): void {
    this.channels.forEach((channel) => channel?.close());
  }
}
