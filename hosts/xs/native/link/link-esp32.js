/* global Native, native */

const open = native("cinderwire_link_open");

/** What Ethernet and Wi-Fi share. It lasts as long as the firmware runs. */
class Link extends Native("cinderwire_link_destructor") {
  constructor({ static: fixed, hostName, timeServer }, onChange) {
    super();
    this.onChange = onChange;
    const { address, mask, gateway, nameServer = gateway } = fixed ?? {};
    open.call(this, hostName, timeServer, address, mask, gateway, nameServer);
  }
}

export function openLink(options, onChange) {
  new Link(options, onChange);
}

export const localAddress = native("cinderwire_link_address");
