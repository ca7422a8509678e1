import { boolean, defineDevice } from "cinderwire";
import { ember, follow } from "cinderwire/ember";
import { gpio } from "cinderwire/gpio";

export default defineDevice({
  name: "light",
  tree: {
    onAir: boolean({ description: "On air" }),
    linked: boolean({ description: "The console is reachable" }),
  },
  services: [
    // The demo device stands in for the console. Put your console's address and path here.
    follow({
      host: "127.0.0.1",
      port: 9000,
      bindings: { onAir: "studio/onAir" },
      status: "linked",
    }),
    gpio({ onAir: { output: 2 } }),
    // A control system can supervise the light in turn.
    ember({ tcp: 9001 }),
  ],
});
