import { byId } from "./dom.ts";

const TICK_MS = 250;

/**
 * Tells of network settings that are on trial. It stands outside the cards and keeps its own time,
 * because a box that has moved to another address sends this page nothing more.
 */
export class Banner {
  private timer = 0;

  /** @param keep Confirms the settings. It is left out until the box has applied them. */
  show(seconds: number, host: string, keep?: () => void): void {
    const link = byId("moved", HTMLAnchorElement);
    link.href = location.origin;
    link.hostname = host;
    link.textContent = `Open ${host}`;
    link.hidden = link.hostname === location.hostname;
    const button = byId("keep", HTMLElement);
    button.hidden = !keep;
    button.onclick = keep ?? null;

    const end = Date.now() + 1000 * seconds;
    const count = (): void => {
      const left = Math.ceil((end - Date.now()) / 1000);
      byId("countdown", HTMLElement).textContent = String(left);
      byId("banner", HTMLElement).hidden = left <= 0;
      clearTimeout(this.timer);
      if (left > 0) this.timer = setTimeout(count, TICK_MS);
    };
    count();
  }
}
