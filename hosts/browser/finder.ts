// The search field and the index. Both work on what the page already holds, and ask the device
// for nothing. A view takes part by naming itself in `data-name`, with more words in `data-words`.
import { byId, html } from "./dom.ts";
import { type Matcher, readingsOf } from "./query.ts";

/** Fewer things than these are taken in at a glance. */
const MIN_SEARCHED = 16;
const MIN_INDEXED = 5;
/** Cards, the parts of a large one, and every so many of a long list of parameters. */
const INDEXED = ".card, .wide > details, .wide > .row:nth-child(48n + 1)";
const FOLDED_AWAY = "details:not([open]) *, [hidden], .missed";

/** What a branch sends up the page when it has been built again. */
export const REBUILT = "rebuilt";

export class Finder {
  private readonly field = byId("search", HTMLInputElement);
  private readonly index = byId("index", HTMLElement);
  /** The folders that the search has opened, and will close again. */
  private readonly opened = new Set<HTMLDetailsElement>();

  constructor(private readonly cards: HTMLElement) {
    const { field } = this;
    field.oninput = () => {
      this.refresh();
      scrollTo(0, 0);
    };
    cards.addEventListener(REBUILT, () => this.refresh());
    addEventListener("keydown", (event) => {
      if (event.key !== "/" || (event.target as Element).matches(".field *, [type=search]")) return;
      event.preventDefault();
      field.select();
    });
  }

  refresh(): void {
    const { cards, field, opened } = this;
    const query = field.value.trim();
    field.hidden = !query && cards.querySelectorAll("[data-name]").length < MIN_SEARCHED;
    for (const folder of opened) folder.open = false;
    opened.clear();
    const readings = query ? readingsOf(query) : [undefined];
    const found = readings.some((matches) => this.sift(cards, "", matches));
    byId("found", HTMLElement).textContent = found || !query ? "" : `Nothing matches “${query}”.`;
    this.list();
  }

  /** Hides what does not match under the names `above` it, and returns whether anything is left. */
  private sift(parent: Element, above: string, matches?: Matcher): boolean {
    let any = false;
    for (const view of parent.children as Iterable<HTMLElement>) {
      const { name, words = "", alias = "" } = view.dataset;
      if (name === undefined) {
        any = this.sift(view, above, matches) || any;
        continue;
      }
      // Each line of the words is tried by itself, as a matrix's labels must be.
      const texts = words.split("\n").map((line) => `${above} ${name} ${alias} ${line}`);
      const within = view.matches(".card, details") && this.sift(view, texts[0], matches);
      const found = !matches || (!view.hidden && (within || texts.some(matches)));
      view.classList.toggle("missed", !found);
      // Whoever looks for "router" wants the card as it is, and not its thousand labels unfolded.
      if (
        within &&
        view instanceof HTMLDetailsElement &&
        !view.open &&
        matches?.(above) === false
      ) {
        view.open = true;
        this.opened.add(view);
      }
      any ||= found;
    }
    return any;
  }

  /** A run such as "Channel 1", "Channel 2" shows its word once, and then only numbers. */
  private list(): void {
    const views = [...this.cards.querySelectorAll<HTMLElement>(INDEXED)];
    const shown = views.filter((view) => !view.matches(FOLDED_AWAY));
    let previous = "";
    const links = shown.map((view) => {
      const { name = "", alias } = view.dataset;
      const stem = name.replace(/\d+$/, "");
      const repeated = stem === previous && stem !== name;
      previous = stem;
      const word = html("span", { class: repeated && "unseen" }, stem);
      const link = html("a", { href: "#", title: alias }, word, name.slice(stem.length));
      link.onclick = (event) => {
        event.preventDefault();
        if (view instanceof HTMLDetailsElement) view.open = true;
        view.tabIndex = -1;
        view.focus({ preventScroll: true });
        view.scrollIntoView();
      };
      return link;
    });
    this.index.replaceChildren(...links);
    this.index.hidden = shown.length < MIN_INDEXED;
  }
}
