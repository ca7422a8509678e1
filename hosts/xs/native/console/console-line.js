/* global Native, native */

const open = native("cinderwire_console_open");
const read = native("cinderwire_console_read");
const write = native("cinderwire_console_write");
const close = native("cinderwire_console_close");

class Console extends Native("cinderwire_console_destructor") {
  closed = false;
  onActivity = undefined;

  constructor() {
    super();
    open.call(this);
  }

  read(target, start, end) {
    return this.closed ? 0 : read.call(this, target, start, end);
  }

  write(source, start, end) {
    return this.closed ? 0 : write.call(this, source, start, end);
  }

  watch(onActivity) {
    this.onActivity = onActivity;
  }

  close() {
    if (!this.closed) close.call(this);
    this.closed = true;
  }
}

export function openConsole() {
  return new Console();
}
