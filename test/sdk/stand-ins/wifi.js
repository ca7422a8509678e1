// An access point that is away for the first attempt, and that drops the station once.

import Timer from "timer";

export default class WiFi {
  connection = 200;
  attempts = 0;

  constructor({ onChanged }) {
    this.become = (connection, delay) =>
      Timer.set(() => {
        this.connection = connection;
        globalThis.trace(`link ${connection}\n`);
        onChanged();
      }, delay);
  }

  configure(options) {
    globalThis.trace(`configure ${JSON.stringify(options)}\n`);
  }

  connect(options) {
    globalThis.trace(`connect ${JSON.stringify(options)}\n`);
    this.connection = 300;
    this.become(++this.attempts === 1 ? 200 : 500, 100);
    if (this.attempts === 2) this.become(200, 300);
  }
}
