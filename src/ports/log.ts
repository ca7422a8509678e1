/** One line of a {@link RecentLog}. */
export interface LogLine {
  /** The uptime in seconds. */
  readonly time: number;
  /** It may hold anything, control characters too. */
  readonly text: string;
}

/**
 * The latest lines of what a host shows its operator, in fixed room. Lines are numbered from 0 as
 * they come. On a board, those of the run before a crash or an update may come first.
 */
export interface RecentLog {
  /** Differs after each restart. */
  readonly run: number;
  /** The number of the oldest line that is kept. */
  readonly first: number;
  /** The number that the next line will get. */
  readonly next: number;
  /** Allocates nothing. A long line is cut short. */
  write(text: string): void;
  /** Undefined if the line has been overwritten, or is yet to come. It may allocate. */
  line(number: number): LogLine | undefined;
}
