// Network start-up. The SDK's own would hold the device back until there is a link, so an
// application's manifest must switch that off, with `"config": { "ssid": "" }`.

import { log } from "cinderwire:board";
import { startDriver as startEthernetDriver } from "cinderwire:ethernet";
import { openLink } from "cinderwire:link";
import { startDriver as startWiFiDriver } from "cinderwire:wifi";
import type { Host } from "../../src/ports/host.ts";
import type { LinkOptions, WiFiOptions } from "./link-options.ts";

/** Logs each change of the link, and tells the application when it gains or loses its address. */
function watchLink(host: Host, kind: string, options: LinkOptions): void {
  let hadCarrier = false;
  let lastAddress: string | undefined;
  openLink(options, (hasCarrier, address, error) => {
    if (error) return host.warn(`${kind} did not start (${error}). Check that the board has it.`);
    if (hasCarrier !== hadCarrier) log(`${kind} is ${hasCarrier ? "up" : "down"}`);
    hadCarrier = hasCarrier;
    if (address === lastAddress) return;
    lastAddress = address;
    if (address === undefined) return options.onDown?.();
    log(`address ${address}`);
    options.onUp?.();
  });
}

/** Starts wired Ethernet, and returns without waiting for a link. */
export function startEthernet(host: Host, options: LinkOptions = {}): void {
  watchLink(host, "Ethernet", options);
  startEthernetDriver();
}

/** Joins a Wi-Fi network, and joins it again whenever it is lost, for ever. */
export function startWiFi(host: Host, options: WiFiOptions): void {
  const { ssid, password = "" } = options;
  if (ssid === "") {
    return host.warn("This firmware was built without WIFI_SSID, so it joins no network.");
  }
  watchLink(host, "Wi-Fi", options);
  startWiFiDriver(ssid, password);
}
