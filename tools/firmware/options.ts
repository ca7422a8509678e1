import { isIPv4 } from "node:net";
import type { LinkOptions, StaticAddress } from "../../hosts/xs/link-options.ts";
import { hostNameFrom, isHostName, readPrefixed } from "../../src/settings/names.ts";
import type { BoardName } from "./boards.ts";

/** What a device is built for. A module exports it as `firmware`, and flags override it. */
export interface FirmwareOptions {
  /** `"wt32_eth01"` unless given. */
  readonly board?: BoardName;
  /** A static address with its prefix length, such as `192.168.1.50/24`. DHCP unless given. */
  readonly address?: string;
  /** The router for a static address. None unless given. */
  readonly gateway?: string;
  /** The DNS server for a static address. The gateway unless given. */
  readonly nameServer?: string;
  /** The name that the DHCP server is told. The device's own unless given. */
  readonly hostName?: string;
  /** The SNTP server where DHCP names none: `pool.ntp.org` unless given. `false` asks none. */
  readonly timeServer?: string | false;
}

const TIME_SERVER = "pool.ntp.org";

function staticAddress(options: FirmwareOptions): StaticAddress | undefined {
  const { gateway = "0.0.0.0", nameServer } = options;
  if (options.address === undefined) return undefined;
  const own = readPrefixed(options.address);
  if (!own) {
    throw new Error(`"${options.address}" is no address with a prefix. Write it like 10.0.0.5/24.`);
  }
  if (!isIPv4(gateway)) throw new Error(`"${gateway}" is no gateway. Write it like 10.0.0.1.`);
  if (nameServer !== undefined && !isIPv4(nameServer)) {
    throw new Error(`"${nameServer}" is no name server. Write it like 10.0.0.1.`);
  }
  return { ...own, gateway, nameServer };
}

function hostNameOf({ hostName }: FirmwareOptions, deviceName: string): string {
  if (hostName === undefined) return hostNameFrom(deviceName);
  if (isHostName(hostName)) return hostName;
  throw new Error(`"${hostName}" is no host name. Use up to 32 letters, digits and inner hyphens.`);
}

export function linkOptions(options: FirmwareOptions, deviceName: string): LinkOptions {
  const { timeServer = TIME_SERVER } = options;
  return {
    static: staticAddress(options),
    hostName: hostNameOf(options, deviceName),
    timeServer: timeServer || undefined,
  };
}
