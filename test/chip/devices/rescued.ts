// A box whose password is set at run time, and which a stored setting can keep from starting.

import { boolean, defineDevice, diagnostics, string } from "cinderwire";
import { ember } from "cinderwire/ember";
import { settings } from "cinderwire/settings";
import { update } from "cinderwire/update";

const access = "readWrite";

const recurse = (depth: number): number => recurse(depth + 1) + 1;

export default defineDevice({
  name: "box",
  tree: { label: string({ access, persist: true }), cursed: boolean({ access, persist: true }) },
  services: [settings({ announce: false }), ember(), update(), diagnostics()],
  start(box, runtime) {
    // Late enough for the setting to be saved.
    const crash = runtime.timer(() => box.label.set(String(recurse(0))));
    box.cursed.onChange((cursed) => cursed && crash.after(3000));
  },
});
