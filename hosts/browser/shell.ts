// The parts of the page that stay while the device's tree comes and goes.
import { Banner } from "./banner.ts";
import { byId } from "./dom.ts";
import { Finder } from "./finder.ts";
import { remembered } from "./rest.ts";

const NOTICE_MS = 6000;
const THEME_KEY = "theme";
/** A page with no more cards or lines than these packs its cards. A larger one keeps even rows. */
const MAX_PACKED_CARDS = 12;
const MAX_PACKED_LINES = 400;
/** The grid of a packed page, and the gap under a card, as in the style sheet. */
const TRACK_PX = 4;
const GAP_PX = 16;

export class Shell {
  readonly cards = byId("cards", HTMLElement);
  readonly banner = new Banner();
  private readonly finder = new Finder(this.cards);
  /** A card spans as many of the grid's tracks as it is tall, so the next fills the space below. */
  private readonly packer = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      const { style, offsetHeight } = target as HTMLElement;
      style.setProperty("--tracks", String(Math.round((offsetHeight + GAP_PX) / TRACK_PX)));
    }
  });
  private noticeTimer = 0;

  /** @param log The last card. It keeps its lines while the device restarts. */
  constructor(private readonly log: HTMLElement) {
    const { dataset } = document.documentElement;
    dataset.theme = remembered(() => localStorage, THEME_KEY) ?? "";
    byId("theme", HTMLElement).onclick = () => {
      const dark = dataset.theme
        ? dataset.theme === "dark"
        : matchMedia("(prefers-color-scheme: dark)").matches;
      dataset.theme = remembered(() => localStorage, THEME_KEY, dark ? "light" : "dark");
    };
    // What the index or the keyboard scrolls to must not end up under the header.
    new ResizeObserver(([{ target }]) => {
      document.documentElement.style.setProperty("--header", `${target.clientHeight}px`);
    }).observe(byId("header", HTMLElement));
    // A held Enter would fire a trigger, or switch a crosspoint, thirty times a second.
    this.cards.onkeydown = (event) => {
      if (event.repeat && event.key === "Enter") event.preventDefault();
    };
  }

  showCards(views: readonly HTMLElement[]): void {
    const { cards, packer, log } = this;
    cards.replaceChildren(...views, log);
    const lines = cards.querySelectorAll(".row").length;
    const packed = views.length <= MAX_PACKED_CARDS && lines <= MAX_PACKED_LINES;
    cards.classList.toggle("packed", packed);
    packer.disconnect();
    if (packed) for (const view of cards.children) packer.observe(view);
    this.finder.refresh();
  }

  name(title: string, subtitle: string): void {
    document.title = byId("title", HTMLElement).textContent = title;
    byId("subtitle", HTMLElement).textContent = subtitle;
  }

  /** Controls that would do nothing are put out of reach, and values that may be old are dimmed. */
  showLink(text: string, state: "live" | "stale" | "down"): void {
    const link = byId("link", HTMLElement);
    // A screen reader would announce the same text again.
    if (link.textContent !== text) link.textContent = text;
    link.dataset.state = state;
    this.cards.inert = state === "down";
  }

  notify(message: string, tone: "bad" | "good" = "bad"): void {
    const notice = byId("notice", HTMLElement);
    notice.className = tone;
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
