// A cable that is plugged in late, pulled, and plugged in again.

import Timer from "timer";

export default class Ethernet {
  static gotIP = "gotIP";

  static start() {
    globalThis.trace("start\n");
  }

  static useStaticIP(...parts) {
    globalThis.trace(`static ${parts.join(" ")}\n`);
  }

  constructor(onEvent) {
    ["gotIP", "disconnect", "gotIP"].forEach((event, index) =>
      Timer.set(() => this.tell(onEvent, event), 1000 * (index + 1)),
    );
  }

  tell(onEvent, event) {
    onEvent(event);
    globalThis.trace(`${event}\n`);
  }
}
