import { boolean, defineDevice, diagnostics } from "cinderwire";
import { ember, follow } from "cinderwire/ember";
import { gpio } from "cinderwire/gpio";
import { settings } from "cinderwire/settings";
import { update } from "cinderwire/update";
import { webxi } from "cinderwire/webxi";

export default defineDevice({
  name: "light",
  tree: {
    onAir: boolean({ description: "On air" }),
    linked: boolean({ description: "The console is reachable" }),
  },
  services: [
    // The demo device stands in for the console. Name yours here, or later on the page.
    follow({
      host: "127.0.0.1",
      port: 9000,
      bindings: { onAir: "studio/onAir" },
      status: "linked",
    }),
    gpio({ onAir: { output: 2 } }),
    // A control system can supervise the light in turn.
    ember({ tcp: 9001 }),
    // The page, on which the box is set up. It takes updates once a password is set there.
    webxi(),
    settings({ resetButton: { pin: 14 } }),
    update(),
    diagnostics(),
  ],
});
