// What the network and firmware adapters use of the Moddable SDK, and of native/update.

declare module "cinderwire:update" {
  export function openSlot(byteLength: number): {
    write(bytes: Uint8Array): void;
    complete(): void;
    close(): void;
  };
  export function restart(): void;
}

declare module "ethernet" {
  const Ethernet: {
    readonly gotIP: string;
    start(): void;
    useStaticIP(address: string, mask: string, gateway: string): void;
    new (onEvent: (message: string) => void): object;
  };
  export default Ethernet;
}

declare module "embedded:network/interface/wifi" {
  export default class WiFi {
    constructor(options: { onChanged(): void });
    readonly connection: number;
    configure(options: { static?: { address: string; mask: string; gateway: string } }): void;
    connect(options: { SSID: string; password?: string }): void;
    disconnect(): void;
  }
}
