import { RECORD_DATA, RECORD_OVERHEAD } from "../../../onewire/codec/tmex.ts";
import { INCOMPLETE, measureRecord, writeRecord } from "../../codec/serial-record.ts";
import { SERIAL_PEER } from "../peer.ts";
import { SerialLine } from "./serial-line.ts";

/** A serial line that carries messages in TMEX records (§11). */
export class RecordLine extends SerialLine {
  private sequence = 0;

  /** Queues a message, whole or not at all. */
  send(bytes: Uint8Array, start: number, end: number): boolean {
    const { output } = this;
    if (!this.isReady || end - start + RECORD_OVERHEAD > output.room) return false;
    output.length = writeRecord(bytes, start, end, this.sequence, output.bytes, output.length);
    this.sequence = (this.sequence + 1) & 0xff;
    this.engine.schedule(this);
    return true;
  }

  protected recognise(): boolean {
    const { bytes, length } = this.input;
    for (let at = 0; at < length; at++) {
      if (measureRecord(bytes, at, length) >= 0) return true;
    }
    return false;
  }

  protected consume(quiet: boolean, now: number): void {
    const { engine, input } = this;
    let at = 0;
    while (at < input.length) {
      const size = measureRecord(input.bytes, at, input.length);
      if (size === INCOMPLETE && !quiet) break;
      if (size < 0) {
        engine.counters.serialNoise++;
        at++;
        continue;
      }
      // A line can wait for room in the inbox, as a datagram cannot.
      if (!engine.parser.hasRoom(size)) {
        this.due = now + 1;
        break;
      }
      engine.receive(SERIAL_PEER, input.bytes, at + RECORD_DATA, at + RECORD_DATA + size);
      at += size + RECORD_OVERHEAD;
    }
    input.discard(at);
  }
}
