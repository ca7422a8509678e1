// Network start-up. The SDK's own would hold the device back until there is a link, so an
// application's manifest must switch that off, with `"config": { "ssid": "" }`.

import { log } from "cinderwire:board";
import { startDriver as startEthernetDriver } from "cinderwire:ethernet";
import { configureLink, openLink } from "cinderwire:link";
import { startDriver as startWiFiDriver } from "cinderwire:wifi";
import type { Host } from "../../src/ports/host.ts";
import { type Link, type LinkSettings, whereabouts } from "../../src/ports/link.ts";
import type { LinkOptions, WiFiOptions } from "./link-options.ts";

/** Brings an interface up with `settings`. It had `before`, if it is up already. */
type Driver = (settings: LinkSettings, before: LinkSettings | undefined) => void;

function driveEthernet(_settings: LinkSettings, before: LinkSettings | undefined): void {
  if (!before) startEthernetDriver();
}

function driveWiFi({ ssid, password }: LinkSettings, before: LinkSettings | undefined): void {
  const stays = before && before.ssid === ssid && before.password === password;
  if (!stays) startWiFiDriver(ssid ?? "", password ?? "");
}

/** A board's network interface. It is down until `configure` or `start`, and logs each change. */
export class XsLink implements Link {
  address: string | undefined = undefined;
  private hasCarrier = false;
  private inForce: LinkSettings | undefined = undefined;
  private readonly watchers: (() => void)[] = [];

  /** @internal */
  constructor(
    host: Host,
    readonly builtIn: LinkOptions & LinkSettings,
    readonly wireless: boolean,
    private readonly driver: Driver,
  ) {
    openLink((hasCarrier, address, error) => {
      const kind = wireless ? "Wi-Fi" : "Ethernet";
      if (error) return host.warn(`${kind} did not start (${error}). Check that the board has it.`);
      if (hasCarrier !== this.hasCarrier) log(`${kind} is ${hasCarrier ? "up" : "down"}`);
      this.hasCarrier = hasCarrier;
      this.onAddress(address);
    });
  }

  /** Comes up as the firmware was built to, unless the device has configured it. */
  start(): void {
    if (!this.inForce) this.configure(this.builtIn);
  }

  configure(wished: LinkSettings): void {
    const settings = this.wireless ? wished : { ...wished, ssid: undefined, password: undefined };
    const before = this.inForce;
    configureLink(settings);
    this.driver(settings, before);
    this.inForce = settings;
    // The new address may be the old one, and must still be reported.
    if (before && whereabouts(before) !== whereabouts(settings)) this.onAddress(undefined);
  }

  watch(onChange: () => void): void {
    this.watchers.push(onChange);
  }

  private onAddress(address: string | undefined): void {
    if (address === this.address) return;
    this.address = address;
    if (address === undefined) {
      this.builtIn.onDown?.();
    } else {
      log(`address ${address}`);
      this.builtIn.onUp?.();
    }
    for (const watcher of this.watchers) watcher();
  }
}

/** Wired Ethernet as a host's `link`, for a device with `settings`. */
export function ethernetLink(host: Host, options: LinkOptions = {}): XsLink {
  return new XsLink(host, options, false, driveEthernet);
}

/** Wi-Fi as a host's `link`, for a device with `settings`. An empty `ssid` joins nothing. */
export function wiFiLink(host: Host, options: WiFiOptions): XsLink {
  return new XsLink(host, options, true, driveWiFi);
}

/** Starts wired Ethernet, and returns without waiting for a link. */
export function startEthernet(host: Host, options: LinkOptions = {}): void {
  ethernetLink(host, options).start();
}

/** Joins a Wi-Fi network, and joins it again whenever it is lost, for ever. */
export function startWiFi(host: Host, options: WiFiOptions): void {
  if (options.ssid === "") {
    return host.warn("This firmware was built without WIFI_SSID, so it joins no network.");
  }
  wiFiLink(host, options).start();
}
