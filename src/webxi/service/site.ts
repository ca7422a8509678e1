import { encodeUtf8 } from "../../bytes/utf8.ts";
import { settingsAt } from "../../device/adjustable.ts";
import type { Tree } from "../../device/state/tree.ts";
import type { Alarm } from "../../ports/clock.ts";
import type { Folder } from "../../ports/files.ts";
import { type Host, requirePort } from "../../ports/host.ts";
import { MessageType, NodeChange } from "../codec/format.ts";
import { createCounters } from "../engine/counters.ts";
import { DeviceTime } from "../engine/device-time.ts";
import { StreamHub, type StreamOwner } from "../engine/hub.ts";
import { SERVICE } from "../engine/plan/mistake.ts";
import type { WebXiDirectory } from "../engine/plan/options.ts";
import type { Plan } from "../engine/plan/plan.ts";
import { FlagChanges } from "./rest/flag-changes.ts";
import type { LogWatch } from "./rest/log.ts";
import { BoxPassword, OwnPassword, type Password } from "./rest/password.ts";
import { Code, Refusal, refuse } from "./rest/refusal.ts";

const MAX_REPORTS = 4;
const MAX_LOG_LINES = 8;
const MAX_LINE_LENGTH = 120;

const NOTHING: readonly never[] = Object.freeze([]);

interface Report {
  readonly time: string;
  readonly error: string;
  readonly description: string;
}

/** One short line, so that a client's text cannot forge an entry or steer a terminal. */
function oneLine(text: string): string {
  const printable = (unit: string): string =>
    unit < " " || (unit >= "\x7f" && unit <= "\x9f") ? " " : unit;
  return Array.from(text.slice(0, MAX_LINE_LENGTH), printable).join("");
}

/** The last few faults (§4.7.11) and lines of the log (§6.3). They last until a restart. */
class Journal {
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

export const STREAMS_PATH = "/WebXi/Streams";

const NO_FOLDERS: readonly Folder[] = Object.freeze([]);

/** The state that lasts from one request to the next. */
export class Site implements StreamOwner {
  readonly counters = createCounters();
  readonly journal = new Journal();
  readonly time: DeviceTime;
  readonly password: Password | undefined;
  /** In the order of the `directories` option. */
  readonly folders: readonly Folder[];
  readonly hub: StreamHub;
  readonly flags: FlagChanges;
  /** One upload at a time keeps the check of a directory's size true. */
  uploading = false;
  /** Each is the only one of its kind. Until there has been one, it takes no slot on XS. */
  declare import?: object;
  declare logWatch?: LogWatch;
  private readonly alarm: Alarm;

  constructor(
    readonly plan: Plan,
    readonly tree: Tree,
    readonly host: Host,
  ) {
    const { directories } = plan.options;
    this.time = new DeviceTime(host.clock, plan.timeFamily);
    this.password = this.findPassword();
    const open = ({ path }: WebXiDirectory): Folder =>
      requirePort(host, "files", SERVICE).folder(path);
    this.folders =
      directories && !host.safeMode ? Object.values(directories).map(open) : NO_FOLDERS;
    this.alarm = host.clock.alarm(this.ring.bind(this));
    this.hub = new StreamHub(plan, tree, this);
    this.flags = new FlagChanges(plan.model, this.hub.reporting);
    tree.callbacks.onFault = this.reportFault.bind(this);
  }

  /** Whether `access` bars this service from the whole tree, and so from all that clients share. */
  get readOnly(): boolean {
    return this.plan.model.root.barred;
  }

  onDeadline(time: number): void {
    this.alarm.set(time);
  }

  streamRemoved(id: number): void {
    this.changed(`${STREAMS_PATH}/${id}`, NodeChange.deleted);
  }

  /** Tells of a stream or a file that came or went, if ReportChange has been set above it. */
  changed(path: string, change: number): void {
    if (this.flags.reports(path)) this.hub.note(MessageType.node, encodeUtf8(path), change);
  }

  /** Ends what was opened with the old one. */
  passwordChanged(): void {
    (this.password as Password).guesses.lastGuess = undefined;
    this.hub.removeAll();
    this.logWatch?.close();
  }

  log(text: string): void {
    if (this.readOnly) refuse(Code.forbidden, "The device is read-only, and so is its log.");
    const line = oneLine(text);
    this.journal.log(this.time.text(), line);
    this.hub.note(MessageType.debug, encodeUtf8(line));
  }

  /** Records a fault of the device's own, such as failing storage. */
  failure(error: unknown): Refusal {
    const description = `A WebXi request failed: ${oneLine(String(error))}`;
    if (this.counters.internalErrors++ === 0) this.host.warn(description);
    this.journal.report(this.time.text(), "Internal", description);
    return new Refusal(Code.internalError, "The device failed. See /WebXi/Device/Issues.");
  }

  close(): void {
    this.hub.close();
    this.logWatch?.close();
    this.alarm.close();
  }

  private findPassword(): Password | undefined {
    const { plan, tree, host } = this;
    if (plan.options.password !== undefined) return new OwnPassword(plan.options.password, host);
    const shape = settingsAt(plan.model, "password");
    if (shape) tree.callbacks.listen(shape, this.passwordChanged.bind(this));
    return shape ? new BoxPassword(tree, shape) : undefined;
  }

  private ring(): void {
    this.alarm.set(this.hub.poll(this.time.now()));
  }

  private reportFault(text: string): void {
    this.journal.report(this.time.text(), "Application", text);
  }
}
