import { html, isSeen } from "../dom.ts";
import { isRefusal, NOT_FOUND, pause, reasonOf, type Rest } from "../rest.ts";

/** Each request makes garbage on a board, so they are few, and made only for a reader. */
const POLL_MS = 2000;
const GLANCE_MS = 200;
const MAX_LINES = 1000;
/** A reader who is this near the end is taken along to new lines. */
const NEAR_END_PX = 8;

interface Reply {
  readonly run: unknown;
  readonly next: number;
  readonly missed: boolean;
  readonly lines: readonly { readonly time: number; readonly text: string }[];
}

/** Uptime, such as "26:03:07". */
function clockText(seconds: number): string {
  return Math.floor(seconds / 3600) + new Date(1000 * seconds).toISOString().slice(13, 19);
}

export class LogView {
  readonly element: HTMLDetailsElement;
  private readonly lines = html("pre", { role: "log", tabindex: 0, "aria-label": "Log" });
  private readonly status = html("p", { class: "unit", role: "status" });
  private last: Reply | undefined;
  private atEnd = true;

  constructor(private readonly rest: Rest) {
    const { lines, status } = this;
    const summary = html("summary", {}, html("h2", {}, "Log"));
    const attributes = { class: "card log", "data-name": "Log" };
    this.element = html("details", attributes, summary, lines, status);
    this.element.addEventListener("toggle", () => void this.follow(), { once: true });
    lines.onscroll = () => {
      this.atEnd = lines.scrollHeight - lines.scrollTop - lines.clientHeight < NEAR_END_PX;
    };
  }

  private async follow(): Promise<void> {
    const { element, lines, status } = this;
    for (; ; await pause(POLL_MS)) {
      while (!isSeen(element)) await pause(GLANCE_MS);
      try {
        await this.read();
        status.textContent = "Times are since the device started.";
      } catch (error) {
        lines.hidden = isRefusal(error, NOT_FOUND);
        status.textContent = lines.hidden ? "This device keeps no log." : reasonOf(error);
        if (lines.hidden) return;
      }
    }
  }

  private async read(): Promise<void> {
    const { last, lines } = this;
    const text = await this.rest.transfer("GET", "/log", last && `After=${last.next}`);
    const reply = JSON.parse(text) as Reply;
    if (last && reply.run !== last.run) {
      this.last = undefined;
      this.remark("The device has restarted.");
      // The place that was asked for belongs to the run before.
      return this.read();
    }
    this.last = reply;
    if (reply.missed) this.remark("Some lines are missing here.");
    for (const { time, text } of reply.lines) {
      lines.append(html("div", {}, html("time", {}, clockText(time)), " ", text));
    }
    while (lines.children.length > MAX_LINES) lines.children[0].remove();
    if (this.atEnd) lines.scrollTop = lines.scrollHeight;
  }

  private remark(text: string): void {
    this.lines.append(html("div", {}, html("em", {}, text)));
  }
}
