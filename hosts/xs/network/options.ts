/** An address that is not asked of DHCP. */
export interface StaticAddress {
  readonly address: string;
  readonly mask: string;
  readonly gateway: string;
}

/** Options of `startEthernet` and `startWiFi`. Neither waits for a link. */
export interface LinkOptions {
  /** DHCP unless given. */
  readonly static?: StaticAddress;
  /** Called each time the link has come up and has an address. */
  readonly onUp?: () => void;
}
