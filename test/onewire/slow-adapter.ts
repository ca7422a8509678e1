import { BusSignal } from "../../src/ports/onewire.ts";

/** For how long a USB serial adapter sits on a few bytes. */
const LATENCY = 16;
/** A slot is one character at 115,200 baud. */
const SLOT_TIME = 10 / 115.2;

/** A simulated bus whose every answer comes late. It sends at most eight slots at once. */
export class SlowAdapter {
  features = 0;
  exchanges = 0;
  result = 0;
  busy = false;
  onDone = () => undefined;
  clock;
  bus;
  alarm;

  constructor(clock, bus) {
    this.clock = clock;
    this.bus = bus;
    this.alarm = clock.alarm(() => {
      this.busy = false;
      this.onDone();
    });
  }

  reset() {
    this.bus.reset();
    this.delay(this.bus.poll(), 12);
  }

  exchange(bits, count) {
    this.bus.exchange(bits, count, false);
    this.delay(this.bus.poll(), count);
  }

  poll() {
    return this.busy ? BusSignal.busy : this.result;
  }

  watch(onDone) {
    this.onDone = onDone;
  }

  close() {
    this.alarm.close();
  }

  delay(result, slots) {
    this.exchanges++;
    this.result = result;
    this.busy = true;
    this.alarm.set(this.clock.now() + LATENCY + slots * SLOT_TIME);
  }
}

/** The same with whole blocks in one write, as a DS9097 has. */
export class BlockAdapter extends SlowAdapter {
  exchangeBytes(bytes, start, end) {
    for (let at = start; at < end; at++) {
      this.bus.exchange(bytes[at], 8, false);
      bytes[at] = this.bus.poll();
    }
    this.delay(0, 8 * (end - start));
  }
}
