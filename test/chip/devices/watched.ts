// A box with settings that follows a desk which is not there, and can be made to hang.

import { defineDevice, diagnostics, integer64, matrix, real, string, trigger } from "cinderwire";
import { follow } from "cinderwire/ember";
import { settings } from "cinderwire/settings";
import { webxi } from "cinderwire/webxi";

export default defineDevice({
  name: "box",
  tree: {
    dimmer: real(),
    label: string({ access: "readWrite", persist: true }),
    frames: integer64({ access: "readWrite", persist: true }),
    router: matrix({ targets: 48, sources: 48, labels: {}, persist: true }),
    hang: trigger(),
  },
  services: [
    follow({ host: "10.77.0.1", bindings: { dimmer: "desk/gain" } }),
    webxi(),
    settings(),
    diagnostics(),
  ],
  start(box) {
    box.hang.onChange(() => {
      // It touches the tree, or the bundler would drop it.
      for (;;) box.dimmer.get();
    });
  },
});
