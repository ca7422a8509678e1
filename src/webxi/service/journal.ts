const MAX_REPORTS = 4;
const MAX_LOG_LINES = 8;
const MAX_LINE_LENGTH = 120;

const NOTHING: readonly never[] = Object.freeze([]);

export interface Report {
  readonly time: string;
  readonly error: string;
  readonly description: string;
}

/** One short line, so that a client's text cannot forge an entry or steer a terminal. */
export function oneLine(text: string): string {
  const printable = (unit: string): string =>
    unit < " " || (unit >= "\x7f" && unit <= "\x9f") ? " " : unit;
  return Array.from(text.slice(0, MAX_LINE_LENGTH), printable).join("");
}

/** The last few faults (§4.7.11) and lines of the log (§6.3). They last until a restart. */
export class Journal {
  reports: readonly Report[] = NOTHING;
  lines: readonly string[] = NOTHING;

  report(time: string, error: string, description: string): void {
    // A report is named by its second, so the last in each second stands for the others.
    const earlier = this.reports.filter((report) => report.time !== time);
    const report = { time, error, description: oneLine(description) };
    this.reports = [...earlier, report].slice(-MAX_REPORTS);
  }

  log(time: string, line: string): void {
    this.lines = [...this.lines, `${time} ${line}`].slice(-MAX_LOG_LINES);
  }
}
