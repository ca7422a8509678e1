import { isIPv4 } from "node:net";
import type { StaticAddress } from "../../hosts/xs/network/options.ts";

export type BoardName = "wt32_eth01" | "nodemcu" | "esp32s3" | "simulator";

/** What a device is built for. A module exports it as `firmware`, and flags override it. */
export interface FirmwareOptions {
  /** `"wt32_eth01"` unless given. */
  readonly board?: BoardName;
  /** A static address with its prefix length, such as `192.168.1.50/24`. DHCP unless given. */
  readonly address?: string;
  /** The router for a static address. None unless given. */
  readonly gateway?: string;
}

const ADDRESS_BITS = 32;

export function staticAddress(options: FirmwareOptions): StaticAddress | undefined {
  const { gateway = "0.0.0.0" } = options;
  if (options.address === undefined) return undefined;
  const [address, prefix = ""] = options.address.split("/");
  if (!isIPv4(address) || !/^([1-9]|[12]\d|30)$/.test(prefix)) {
    throw new Error(`"${options.address}" is no address with a prefix. Write it like 10.0.0.5/24.`);
  }
  if (!isIPv4(gateway)) throw new Error(`"${gateway}" is no gateway. Write it like 10.0.0.1.`);
  const bits = -1 << (ADDRESS_BITS - Number(prefix));
  const mask = [24, 16, 8, 0].map((shift) => (bits >>> shift) & 0xff).join(".");
  return { address, mask, gateway };
}
