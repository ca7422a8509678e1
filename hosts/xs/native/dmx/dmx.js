/* global Native, native */

export default class Line extends Native("xs_dmx_destructor") {
  constructor(port, data, direction, output, breakTime, markTime) {
    super();
    native("xs_dmx_open").call(this, port, data, direction, output, breakTime, markTime);
  }

  get errors() {
    return native("xs_dmx_errors").call(this);
  }

  write(bytes, start, end) {
    return native("xs_dmx_write").call(this, bytes, start, end);
  }

  read(bytes) {
    return native("xs_dmx_read").call(this, bytes);
  }

  close() {
    native("xs_dmx_close").call(this);
  }
}
