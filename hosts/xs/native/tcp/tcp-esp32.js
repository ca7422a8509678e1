/* global Native, native */

const openListener = native("cinderwire_tcp_listen");
const accept = native("cinderwire_tcp_accept");
const dial = native("cinderwire_tcp_connect");
const presentFailure = native("cinderwire_tcp_failure");

/** By TcpFailure in tcp-pool.h. */
const FAILURES = Object.freeze([
  undefined,
  "connection lost",
  "connection refused",
  "timed out",
  "no route to the network",
  "unknown host name",
  "no free connection",
]);

class Connection extends Native("cinderwire_tcp_destructor") {
  /** As it was when script was last told, which outlasts the native side. */
  lastFailure = 0;
  onActivity = undefined;

  get closed() {
    return native("cinderwire_tcp_closed").call(this);
  }

  get failure() {
    return FAILURES[presentFailure.call(this) ?? this.lastFailure];
  }

  read(target, start, end) {
    return native("cinderwire_tcp_read").call(this, target, start, end);
  }

  write(source, start, end) {
    return native("cinderwire_tcp_write").call(this, source, start, end);
  }

  watch(onActivity) {
    this.onActivity = onActivity;
  }

  close() {
    native("cinderwire_tcp_close").call(this);
  }

  notify(failure) {
    this.lastFailure = failure;
    this.onActivity?.();
  }
}

class Listener extends Native("cinderwire_tcp_listener_destructor") {
  constructor(options) {
    super();
    this.options = options;
    this.port = openListener.call(this, options.port);
  }

  close() {
    native("cinderwire_tcp_listener_close").call(this);
  }

  /** Returns whether one was waiting. */
  acceptOne() {
    const connection = new Connection();
    const address = accept.call(connection, this);
    if (address === undefined) return false;
    try {
      this.options.onConnect(connection, address);
    } catch (error) {
      connection.close();
      throw error;
    }
    return true;
  }
}

export function listen(options) {
  return new Listener(options);
}

export function connect(host, port) {
  const connection = new Connection();
  connection.lastFailure = dial.call(connection, host, port);
  return connection;
}

export const countRefusal = native("cinderwire_tcp_count_refusal");
