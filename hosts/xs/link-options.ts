// By themselves, because the tools that write these options cannot load the native modules.

import type { StaticAddress } from "../../src/ports/link.ts";

export type { StaticAddress };

/** Options of `startEthernet` and `startWiFi`. Neither waits for a link. */
export interface LinkOptions {
  /** DHCP unless given. */
  readonly static?: StaticAddress;
  /** The name that the DHCP server is told. */
  readonly hostName?: string;
  /** The SNTP server to ask where DHCP names none. Without this, none is asked at all. */
  readonly timeServer?: string;
  /** Called each time the link has come up and has an address. */
  readonly onUp?: () => void;
  /** Called each time the link, or its address, is lost. */
  readonly onDown?: () => void;
}

/** Options of `startWiFi`. */
export interface WiFiOptions extends LinkOptions {
  readonly ssid: string;
  /** Left out for an open network. */
  readonly password?: string;
}
