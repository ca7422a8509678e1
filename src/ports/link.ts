/** An address that is not asked of DHCP. */
export interface StaticAddress {
  readonly address: string;
  readonly mask: string;
  readonly gateway: string;
  /** The gateway unless given. */
  readonly nameServer?: string;
}

/** How a board takes part in its network. */
export interface LinkSettings {
  /** DHCP unless given. */
  readonly static?: StaticAddress;
  /** The name that the DHCP server is told. */
  readonly hostName?: string;
  /** The SNTP server to ask where DHCP names none. Without this, none is asked at all. */
  readonly timeServer?: string;
  /** The Wi-Fi network. A wireless link without one stays down. */
  readonly ssid?: string;
  /** Left out for an open network. */
  readonly password?: string;
}

/** A board's own network interface. It allocates, so it belongs to no streaming path. */
export interface Link {
  readonly wireless: boolean;
  /** What the firmware was built with. */
  readonly builtIn: LinkSettings;
  /** Undefined while the link is down or has none. */
  readonly address: string | undefined;
  /** Takes effect at once, and disturbs only what differs from the last call. */
  configure(settings: LinkSettings): void;
  /** Adds a function to call whenever `address` has changed. */
  watch(onChange: () => void): void;
}

/** All that decides how a board is reached, as one text to compare. */
export function whereabouts({ static: fixed, ssid, password }: LinkSettings): string {
  return [fixed?.address, fixed?.mask, fixed?.gateway, ssid, password].join("\n");
}
