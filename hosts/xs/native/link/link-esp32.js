/* global Native, native */

const open = native("cinderwire_link_open");
const configure = native("cinderwire_link_configure");

/** What Ethernet and Wi-Fi share. It lasts as long as the firmware runs. */
class Link extends Native("cinderwire_link_destructor") {
  constructor(onChange) {
    super();
    this.onChange = onChange;
    open.call(this);
  }
}

export function openLink(onChange) {
  new Link(onChange);
}

export function configureLink({ static: fixed, hostName, timeServer }) {
  const { address, mask, gateway, nameServer = gateway } = fixed ?? {};
  configure(hostName, timeServer, address, mask, gateway, nameServer);
}

export const localAddress = native("cinderwire_link_address");
