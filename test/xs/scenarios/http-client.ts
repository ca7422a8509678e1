// What the scenarios of the XS host's HTTP server share.

import { encodeUtf8 } from "../../../src/bytes/utf8.ts";

declare const collect, slotsInUse, chunkBytesInUse;

/** A client that sends its request, and takes `room` bytes of the reply. */
export class Client {
  closed = false;
  at = 0;
  status = 0;
  onActivity: any = undefined;
  bytes: Uint8Array;

  constructor(
    request,
    public room = Infinity,
  ) {
    this.bytes = encodeUtf8(request);
  }

  read(target, start, end) {
    const piece = this.bytes.subarray(this.at, this.at + end - start);
    target.set(piece, start);
    this.at += piece.length;
    return piece.length;
  }

  write(source, start, end) {
    this.status ||= Number(String.fromCharCode(...source.subarray(start + 9, start + 12)));
    const count = Math.min(end - start, this.room);
    this.room -= count;
    return count;
  }

  watch(onActivity) {
    this.onActivity = onActivity;
  }

  close() {
    this.closed = true;
    this.onActivity = undefined;
  }
}

export function heap() {
  collect();
  return { slots: slotsInUse(), chunkBytes: chunkBytesInUse() };
}
export const less = (more, base) => ({
  slots: more.slots - base.slots,
  chunkBytes: more.chunkBytes - base.chunkBytes,
});
