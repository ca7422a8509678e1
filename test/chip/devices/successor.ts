// As little as an update can be, since the emulator takes long over each byte.

import { boolean, defineDevice } from "cinderwire";
import { secret } from "cinderwire/secrets";
import { update } from "cinderwire/update";

const hangs = secret("EDITION") === "hanging";

export default defineDevice({
  name: "successor",
  tree: { busy: boolean() },
  services: [update({ password: secret("UPDATE_PASSWORD") })],
  start(successor) {
    // Only on the chip, since building refuses a `start` that hangs on the computer.
    while (hangs && typeof process === "undefined") successor.busy.set(true);
  },
});
