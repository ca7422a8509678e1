import flash from "embedded:storage/flash";
import Update from "embedded:update";

export function openSlot(byteLength) {
  return Update.open({ partition: flash.open({ path: "nextota" }), byteLength });
}

export function restart() {
  globalThis.System.restart();
}
