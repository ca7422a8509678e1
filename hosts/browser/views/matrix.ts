import { html } from "../dom.ts";
import { childOf, hasFlag, isLeaf, type Item } from "../item.ts";
import type { Session } from "../session.ts";

/** A larger matrix shows this many targets and sources at a time. */
const WINDOW = 32;
const STEPS: Readonly<Record<string, readonly [number, number] | undefined>> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

/** A row for each target and a column for each source. The arrow keys move within it. */
export class MatrixView {
  readonly element = html("div", { class: "matrix" });
  private readonly targets: readonly Item[];
  private readonly sources: readonly number[];
  /** By target, its sources. */
  private readonly routes: number[][] = [];
  /** By the name of a label, such as `t3`. */
  private readonly labels = new Map<string, string>();
  private readonly first = { targets: 0, sources: 0 };
  private readonly table = html("table");
  private headings = new Map<string, HTMLElement>();
  private buttons: HTMLButtonElement[][] = [];

  constructor(
    private readonly session: Session,
    item: Item,
    labels: Item | undefined,
  ) {
    const sources = item.metadata.Matrix?.Sources ?? 0;
    this.sources = Array.isArray(sources) ? sources : [...Array(sources).keys()];
    this.targets = item.children.filter(isLeaf);
    this.targets.forEach((target, index) =>
      session.watch(target, (value) => {
        this.routes[index] = value as number[];
        this.paintRow(index - this.first.targets);
      }),
    );
    for (const side of ["targets", "sources"]) {
      for (const label of childOf(labels, side)?.children ?? []) this.followLabel(label);
    }
    this.element.dataset.path = item.path;
    this.element.append(...this.pager("targets"), ...this.pager("sources"), this.table);
    this.table.onkeydown = (event) => this.move(event);
    this.build();
  }

  private followLabel(label: Item): void {
    const show = (text: unknown): void => {
      this.labels.set(label.name, text as string);
      if (this.headings.has(label.name)) this.paint();
    };
    this.session.watch(label, show, "heading");
  }

  private pager(side: "targets" | "sources"): HTMLElement[] {
    const { length } = this[side];
    if (length <= WINDOW) return [];
    const options = Array.from({ length: Math.ceil(length / WINDOW) }, (_, page) => {
      const end = Math.min(length, (page + 1) * WINDOW);
      return html("option", {}, `${side} ${page * WINDOW + 1} to ${end}`);
    });
    const select = html("select", { "aria-label": `Shown ${side}` }, ...options);
    select.onchange = () => {
      this.first[side] = select.selectedIndex * WINDOW;
      this.build();
    };
    return [select];
  }

  private get shownSources(): number[] {
    return this.sources.slice(this.first.sources, this.first.sources + WINDOW);
  }

  private build(): void {
    const targets = this.targets.slice(this.first.targets, this.first.targets + WINDOW);
    const sources = this.shownSources;
    this.headings = new Map();
    const heading = (key: string, scope: string): HTMLElement => {
      this.headings.set(key, html("span"));
      return html("th", { scope }, this.headings.get(key));
    };
    this.buttons = targets.map((target) =>
      sources.map((source) => this.crosspoint(target, source)),
    );
    this.buttons[0][0].tabIndex = 0;
    const rows = targets.map(({ name }, index) => {
      const cells = this.buttons[index].map((button) => html("td", {}, button));
      return html("tr", {}, heading(`t${name}`, "row"), ...cells);
    });
    const columns = sources.map((source) => heading(`s${source}`, "col"));
    this.table.replaceChildren(html("tr", {}, html("td"), ...columns), ...rows);
    this.paint();
  }

  private crosspoint(target: Item, source: number): HTMLButtonElement {
    const button = html("button", { type: "button", tabindex: -1 });
    button.disabled = hasFlag(target.metadata, "ReadOnly");
    button.onclick = () => {
      const action = button.ariaPressed === "true" ? "Disconnect" : "Connect";
      void this.session.act(target.path, `Action=${action}&Argument=${source}`, button.title);
    };
    return button;
  }

  private nameOf(key: string): string {
    return this.labels.get(key) || `${key.startsWith("t") ? "Target" : "Source"} ${key.slice(1)}`;
  }

  private paint(): void {
    this.headings.forEach(
      (heading, key) => (heading.title = heading.textContent = this.nameOf(key)),
    );
    this.buttons.forEach((_, row) => this.paintRow(row));
  }

  private paintRow(row: number): void {
    const index = this.first.targets + row;
    const sources = this.shownSources;
    this.buttons[row]?.forEach((button, column) => {
      const target = this.nameOf(`t${this.targets[index].name}`);
      button.ariaLabel = button.title = `${this.nameOf(`s${sources[column]}`)} to ${target}`;
      button.ariaPressed = String(this.routes[index].includes(sources[column]));
    });
  }

  private move(event: KeyboardEvent): void {
    const from = event.target as HTMLButtonElement;
    const step = STEPS[event.key];
    if (!step) return;
    event.preventDefault();
    const row = this.buttons.findIndex((buttons) => buttons.includes(from));
    const to = this.buttons[row + step[0]]?.[this.buttons[row].indexOf(from) + step[1]];
    if (!to) return;
    for (const button of this.buttons.flat()) button.tabIndex = button === to ? 0 : -1;
    to.focus();
  }
}
