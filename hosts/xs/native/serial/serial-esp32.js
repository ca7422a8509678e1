/* global Native, native */

const open = native("cinderwire_serial_open");
const close = native("cinderwire_serial_close");

class Uart extends Native("cinderwire_serial_destructor") {
  closed = false;
  onActivity = undefined;

  constructor({ port, receive, transmit }, baud) {
    super();
    open.call(this, port, receive, transmit, baud);
  }

  read(target, start, end) {
    return native("cinderwire_serial_read").call(this, target, start, end);
  }

  write(source, start, end) {
    return native("cinderwire_serial_write").call(this, source, start, end);
  }

  setBaud(baud) {
    native("cinderwire_serial_set_baud").call(this, baud);
  }

  watch(onActivity) {
    this.onActivity = onActivity;
  }

  close() {
    this.closed = true;
    close.call(this);
  }

  notify() {
    this.onActivity?.();
  }
}

export function openLine({ uart, baud }) {
  return uart && new Uart(uart, baud);
}
