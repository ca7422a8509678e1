// A box with settings and a page. The emulator has no radio, so its cable stands in for one.

import { boolean, defineDevice, diagnostics } from "cinderwire";
import { ember } from "cinderwire/ember";
import { settings } from "cinderwire/settings";
import { webxi } from "cinderwire/webxi";

/** The real link, which shows its address only to one who has the right network and password. */
function asWireless(link) {
  const watchers: (() => void)[] = [];
  let isJoined = false;
  return {
    wireless: true,
    builtIn: link.builtIn,
    get address() {
      return isJoined ? link.address : undefined;
    },
    configure({ ssid, password, ...wired }) {
      isJoined = ssid === "MyWirelessAP" && password === "mysecurepassword";
      link.configure(wired);
      for (const watcher of watchers) watcher();
    },
    watch(onChange) {
      watchers.push(onChange);
      link.watch(onChange);
    },
  };
}

class OnWiFi {
  constructor(private readonly prepared) {}

  start(tree, host) {
    return this.prepared.start(
      tree,
      Object.create(host, { link: { value: asWireless(host.link) } }),
    );
  }
}

const device = defineDevice({
  name: "tally",
  tree: { onAir: boolean({ access: "readWrite" }) },
  services: [ember({ announce: true }), webxi(), settings(), diagnostics()],
});

const [own, ...others] = device.services;
export default { ...device, services: [{ ...own, prepared: new OnWiFi(own.prepared) }, ...others] };
