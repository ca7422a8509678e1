// A device with every native module that the emulator can run, and with ways to go wrong.

import { boolean, defineDevice, diagnostics, enumeration, integer, string } from "cinderwire";
import { ember } from "cinderwire/ember";
import { gpio } from "cinderwire/gpio";
import { secret } from "cinderwire/secrets";
import { update } from "cinderwire/update";
import { webxi } from "cinderwire/webxi";

const access = "readWrite";

const recurse = (depth: number): number => recurse(depth + 1) + 1;

/** Each loop touches the tree, or the bundler would drop it. */
const MISHAPS: Record<string, (touch: (held?: unknown) => void) => unknown> = Object.freeze({
  none() {},
  loop(touch) {
    for (;;) touch();
  },
  recursion: () => recurse(0),
  hoarding(touch) {
    for (let hoard = {}; ; touch(hoard)) hoard = [hoard, new Uint8Array(1000)];
  },
  rejection: () => void Promise.reject(new Error("nobody \u001b[2Jcatches this")),
});

/** It fails only on the chip, whose host alone is unattended. */
const brokenService: any = Object.freeze({
  name: "broken",
  prepare: () =>
    Object.freeze({
      start(_tree, host) {
        if (host.unattended) throw new Error("no \u001b[2Jluck");
        return { counters: {}, close() {} };
      },
    }),
});

export default defineDevice({
  name: "shop",
  tree: {
    edition: string({ default: secret("EDITION") }),
    label: string({ access, persist: true }),
    mishap: enumeration(Object.keys(MISHAPS), { access }),
    lamp: boolean({ access, persist: true }),
    button: boolean(),
    dimmer: integer({ min: 0, max: 255, access }),
    supply: integer({ min: 0, max: 100, default: 50 }),
  },
  services: [
    brokenService,
    ember(),
    webxi({ directories: { Takes: { path: "takes", access } } }),
    gpio({
      lamp: { output: 4 },
      button: { input: 14, invert: true },
      dimmer: { pwm: 5 },
      supply: { analog: 35 },
    }),
    update({ password: secret("UPDATE_PASSWORD") }),
    diagnostics(),
  ],
  start(shop, runtime) {
    const touch = (held) => shop.button.set(held === undefined);
    // A moment later, so that the request is answered.
    const mishap = runtime.timer(() => void MISHAPS[shop.mishap.get()](touch));
    shop.mishap.onChange(() => mishap.after(300));
  },
});
