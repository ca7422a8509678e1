import type { Alarm, Clock } from "../../src/ports/clock.ts";
import { type Link, type LinkSettings, whereabouts } from "../../src/ports/link.ts";

/** In ms, from a change to the new address. */
const JOIN_TIME = 500;

/** Options of {@link SimulatedLink}. */
export interface SimulatedLinkOptions {
  /** What the firmware was built with: DHCP unless given. */
  readonly builtIn?: LinkSettings;
  /** What the DHCP server gives: 10.0.0.1 unless given. */
  readonly lease?: string;
  /** Makes the link wireless. By name, the password of each network in reach. */
  readonly networks?: Readonly<Record<string, string>>;
}

/** A board's network interface, for a host's `link`. It gets addresses, and carries no traffic. */
export class SimulatedLink implements Link {
  readonly wireless: boolean;
  readonly builtIn: LinkSettings;
  address: string | undefined = undefined;
  /** What is in force, once the device has configured it. */
  settings: LinkSettings | undefined = undefined;
  private readonly watchers: (() => void)[] = [];
  private readonly alarm: Alarm;

  constructor(
    private readonly clock: Clock,
    private readonly options: SimulatedLinkOptions = {},
  ) {
    this.wireless = options.networks !== undefined;
    this.builtIn = options.builtIn ?? {};
    this.alarm = clock.alarm(() => this.join());
  }

  configure(settings: LinkSettings): void {
    const stays = this.settings && whereabouts(this.settings) === whereabouts(settings);
    this.settings = settings;
    if (stays) return;
    this.address = undefined;
    this.alarm.set(this.clock.now() + JOIN_TIME);
  }

  watch(onChange: () => void): void {
    this.watchers.push(onChange);
  }

  private join(): void {
    const { networks, lease = "10.0.0.1" } = this.options;
    const { static: fixed, ssid = "", password = "" } = this.settings ?? {};
    if (!networks || networks[ssid] === password) this.address = fixed?.address ?? lease;
    for (const watcher of this.watchers) watcher();
  }
}
