import Ethernet from "ethernet";
import type { Host } from "../../../src/ports/host.ts";
import type { LinkOptions } from "./options.ts";

/**
 * Starts wired Ethernet. The SDK's own set-up would hold the device back until a cable is plugged
 * in, so the manifest must switch that off, with `"config": { "ssid": "" }`.
 */
export function startEthernet(host: Host, options: LinkOptions = {}): void {
  const fixed = options.static;
  try {
    Ethernet.start();
    if (fixed) Ethernet.useStaticIP(fixed.address, fixed.mask, fixed.gateway);
    new Ethernet((message) => {
      if (message === Ethernet.gotIP) options.onUp?.();
    });
  } catch (error) {
    host.warn(`Ethernet did not start (${String(error)}). Check that the board has it.`);
  }
}
