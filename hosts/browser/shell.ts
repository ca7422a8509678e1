// The parts of the page that stay while the device's tree comes and goes.
import { byId } from "./dom.ts";
import { remembered } from "./rest.ts";

const NOTICE_MS = 6000;
const THEME_KEY = "theme";

export class Shell {
  readonly cards = byId("cards", HTMLElement);
  private noticeTimer = 0;

  constructor() {
    const { dataset } = document.documentElement;
    dataset.theme = remembered(() => localStorage, THEME_KEY) ?? "";
    byId("theme", HTMLElement).onclick = () => {
      const dark = dataset.theme
        ? dataset.theme === "dark"
        : matchMedia("(prefers-color-scheme: dark)").matches;
      dataset.theme = remembered(() => localStorage, THEME_KEY, dark ? "light" : "dark");
    };
  }

  name(title: string, subtitle: string): void {
    document.title = byId("title", HTMLElement).textContent = title;
    byId("subtitle", HTMLElement).textContent = subtitle;
  }

  /** Controls that would do nothing are put out of reach, and values that may be old are dimmed. */
  showLink(text: string, state: "live" | "stale" | "down"): void {
    const link = byId("link", HTMLElement);
    link.textContent = text;
    link.dataset.state = state;
    this.cards.inert = state === "down";
  }

  notify(message: string): void {
    const notice = byId("notice", HTMLElement);
    notice.textContent = message;
    clearTimeout(this.noticeTimer);
    this.noticeTimer = setTimeout(() => (notice.textContent = ""), NOTICE_MS);
  }

  async askPassword(again: boolean): Promise<string> {
    const dialog = byId("login", HTMLDialogElement);
    const input = byId("password", HTMLInputElement);
    byId("login-error", HTMLElement).textContent = again ? "That password is wrong." : "";
    do {
      input.value = "";
      dialog.showModal();
      await new Promise((resolve) => (dialog.onclose = resolve));
    } while (input.value === "");
    return input.value;
  }
}
