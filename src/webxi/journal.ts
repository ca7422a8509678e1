const MAX_REPORTS = 4;
const MAX_LOG_LINES = 8;
const MAX_LINE_LENGTH = 120;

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
  readonly reports: Report[] = [];
  readonly lines: string[] = [];

  report(time: string, error: string, description: string): void {
    // A report is named by its second, so the last in each second stands for the others.
    if (this.reports.at(-1)?.time === time) this.reports.pop();
    if (this.reports.length === MAX_REPORTS) this.reports.shift();
    this.reports.push({ time, error, description: oneLine(description) });
  }

  log(time: string, line: string): void {
    if (this.lines.length === MAX_LOG_LINES) this.lines.shift();
    this.lines.push(`${time} ${line}`);
  }
}
