/* global Native, native */

const open = native("cinderwire_pin_open");

/** Mode in pins-esp32.c. */
const MODES = Object.freeze(["input", "output", "pwm", "analog"]);

export default class Pin extends Native("cinderwire_pin_destructor") {
  constructor({ pin, mode, pull, level = 0, hz = 0, onEdge }) {
    super();
    this.onEdge = onEdge;
    open.call(this, pin, MODES.indexOf(mode), pull === "up", pull === "down", level, hz);
  }

  read() {
    return native("cinderwire_pin_read").call(this);
  }

  write(level) {
    native("cinderwire_pin_write").call(this, level);
  }

  close() {
    native("cinderwire_pin_close").call(this);
  }
}
