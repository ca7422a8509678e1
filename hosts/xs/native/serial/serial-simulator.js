// A device file as the simulator's serial line. The SDK takes no buffer of ours there, so each read
// and write allocates.

import Serial from "embedded:io/serial";

/** What does not fit is lost, as on any serial line. */
const RECEIVE_BYTES = 2048;

class Line {
  closed = false;
  received = new Uint8Array(0);
  writable = 0;
  onActivity = undefined;

  constructor(device, baud) {
    this.port = new Serial({
      device,
      baud,
      format: "buffer",
      onReadable: (count) => {
        if (count > 0) this.receive(new Uint8Array(this.port.read(count) ?? 0));
        this.onActivity?.();
      },
      onWritable: (count) => {
        this.writable = count;
        this.onActivity?.();
      },
      onError: () => (this.writable = 0),
    });
  }

  receive(bytes) {
    const all = new Uint8Array(this.received.length + bytes.length);
    all.set(this.received);
    all.set(bytes, this.received.length);
    this.received = all.subarray(0, RECEIVE_BYTES);
  }

  read(target, start, end) {
    const taken = this.received.subarray(0, end - start);
    target.set(taken, start);
    this.received = this.received.subarray(taken.length);
    return taken.length;
  }

  write(source, start, end) {
    const count = Math.min(end - start, this.writable);
    if (count === 0) return 0;
    this.writable = 0;
    try {
      this.port.write(source.slice(start, start + count).buffer);
      return count;
    } catch {
      return 0;
    }
  }

  watch(onActivity) {
    this.onActivity = onActivity;
  }

  close() {
    if (!this.closed) this.port.close();
    this.closed = true;
    this.writable = 0;
  }
}

export function openLine({ baud }, device) {
  return typeof device === "string" ? new Line(device, baud) : undefined;
}
