// The simulator is on the computer's network, whose link is always up.

import Net from "net";
import Timer from "timer";

export function localAddress() {
  return Net.get("IP");
}

export function configureLink() {}

export function openLink(onChange) {
  Timer.set(() => onChange(true, localAddress() ?? "127.0.0.1"));
}
