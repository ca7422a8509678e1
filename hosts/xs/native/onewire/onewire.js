/* global Native, native */

export default class OneWirePin extends Native("xs_cinderwire_onewire_destructor") {
  constructor(pin, pullUpPin, programPin, onDone) {
    super();
    native("xs_cinderwire_onewire_open").call(this, pin, pullUpPin, programPin, onDone);
  }
  reset() {
    native("xs_cinderwire_onewire_reset").call(this);
  }
  exchange(bits, count, pullUp) {
    native("xs_cinderwire_onewire_exchange").call(this, bits, count, pullUp);
  }
  programPulse() {
    native("xs_cinderwire_onewire_program_pulse").call(this);
  }
  endPullUp() {
    native("xs_cinderwire_onewire_end_pull_up").call(this);
  }
  poll() {
    return native("xs_cinderwire_onewire_poll").call(this);
  }
  close() {
    native("xs_cinderwire_onewire_close").call(this);
  }
}
