import type { Clock } from "../../src/ports/clock.ts";
import type { LogLine, RecentLog } from "../../src/ports/log.ts";

const LINES = 256;
const MAX_LINE_LENGTH = 1000;

/** The latest 256 lines, for a host with memory to spare. */
export class MemoryLog implements RecentLog {
  readonly run = Math.floor(Math.random() * 2 ** 32);
  next = 0;
  private readonly times = new Float64Array(LINES);
  private readonly texts = new Array<string>(LINES).fill("");
  private readonly start: number;

  constructor(private readonly clock: Clock) {
    this.start = clock.now();
  }

  get first(): number {
    return Math.max(0, this.next - LINES);
  }

  write(text: string): void {
    const place = this.next++ % LINES;
    this.times[place] = Math.round(this.clock.now() - this.start) / 1000;
    // Reading `text.length` would allocate on XS.
    const fits = Number.isNaN(String.prototype.charCodeAt.call(text, MAX_LINE_LENGTH));
    this.texts[place] = fits ? text : text.slice(0, MAX_LINE_LENGTH);
  }

  line(number: number): LogLine | undefined {
    if (number < this.first || number >= this.next) return undefined;
    return { time: this.times[number % LINES], text: this.texts[number % LINES] };
  }
}
