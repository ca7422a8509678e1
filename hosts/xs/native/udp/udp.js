/* global Native, native */

const open = native("cinderwire_udp_open");

export default class Socket extends Native("cinderwire_udp_destructor") {
  constructor(version, port, multicast, ringBytes, reader) {
    super();
    this.reader = reader;
    open.call(this, version, port, multicast, ringBytes);
  }

  get dropped() {
    return native("cinderwire_udp_dropped").call(this);
  }

  write(bytes, start, end, to) {
    return native("cinderwire_udp_write").call(this, bytes, start, end, to);
  }

  read(bytes, from) {
    return native("cinderwire_udp_read").call(this, bytes, from);
  }

  join(group) {
    return native("cinderwire_udp_join").call(this, group);
  }

  leave(group) {
    native("cinderwire_udp_leave").call(this, group);
  }

  rejoin() {
    native("cinderwire_udp_rejoin").call(this);
  }

  close() {
    native("cinderwire_udp_close").call(this);
  }
}
