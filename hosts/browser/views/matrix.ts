import { html, perFrame } from "../dom.ts";
import { childOf, hasFlag, isLeaf, type Item } from "../item.ts";
import type { Session } from "../session.ts";
import { Axis } from "./axis.ts";

/** A matrix with more sources takes the page's whole width. */
const MAX_NARROW = 10;
/** A cell's pixels. It shrinks as far as `least` if all sources then fit, or else is `usual`. */
const CELL = {
  mouse: { least: 17, usual: 24, most: 30 },
  finger: { least: 30, usual: 36, most: 40 },
};
const MAX_HEADING_PX = 280;
const PAGE = 16;
const STEPS: Readonly<Record<string, readonly [number, number] | undefined>> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-PAGE, 0],
  PageDown: [PAGE, 0],
  Home: [0, -Infinity],
  End: [0, Infinity],
};

const within = (low: number, value: number, high: number): number =>
  Math.max(low, Math.min(value, high));

/**
 * A row for each target and a column for each source, which scroll under their headings. Only the
 * part in view is drawn, and padding stands in for the rest.
 */
export class MatrixView {
  readonly element = html("div", { class: "matrix", "data-name": "" });
  private readonly table = html("table");
  private readonly head = html("tr");
  private readonly sheet = html("div", {}, this.table);
  private readonly scroller = html("div", { class: "grid", tabindex: -1 }, this.sheet);
  private readonly caption = html(
    "p",
    { class: "unit" },
    "A row is a target, and a column a source.",
  );
  private readonly targets: Axis;
  private readonly sources: Axis;
  /** By target, its sources. */
  private readonly routes = new Map<number, number[]>();
  /** By target, those that are drawn. */
  private readonly rows = new Map<number, HTMLElement>();
  private readonly readOnly: boolean;
  private readonly layOutSoon = perFrame(() => this.layOut());
  private pointed: { target: number; source: number | undefined } | undefined;
  private cell = 0;
  private width = 0;

  constructor(
    private readonly session: Session,
    private readonly item: Item,
    labels: Item | undefined,
  ) {
    const { element, scroller } = this;
    const count = item.metadata.Matrix?.Sources ?? 0;
    const rows = item.children.filter(isLeaf);
    const numbers = rows.map(({ name }) => Number(name));
    this.targets = new Axis("Target", numbers);
    this.sources = new Axis("Source", Array.isArray(count) ? count : [...Array(count).keys()]);
    this.readOnly = rows.some(({ metadata }) => hasFlag(metadata, "ReadOnly"));
    rows.forEach((row, at) =>
      session.watch(row, (value) => {
        this.routes.set(numbers[at], (value ?? []) as number[]);
        this.paint(numbers[at]);
      }),
    );
    const filters = (["targets", "sources"] as const).map((side) => {
      for (const label of childOf(labels, side)?.children ?? [])
        this.followLabel(this[side], label);
      return this[side].isLong && this.filter(side);
    });
    element.dataset.path = item.path;
    element.classList.toggle("wide", this.sources.numbers.length > MAX_NARROW);
    element.append(html("div", { class: "filters" }, ...filters, this.caption), scroller);

    scroller.onscroll = () => this.slide();
    scroller.onkeydown = (event) => this.move(event);
    scroller.onclick = (event) => this.press(event);
    scroller.onpointerover = (event) => this.point(event);
    scroller.addEventListener("focusin", (event) => this.point(event));
    new ResizeObserver(() => {
      if (element.clientWidth === this.width) this.slide();
      else this.layOutSoon();
    }).observe(element);
    // By then it is on the page, and has a width.
    queueMicrotask(() => this.layOut());
  }

  private followLabel(axis: Axis, label: Item): void {
    const show = (text: unknown): void => {
      axis.labels.set(Number(label.name.slice(1)), text as string);
      if (this.cell > 0) this.layOutSoon();
    };
    this.session.watch(label, show, "heading");
  }

  private filter(side: "targets" | "sources"): HTMLElement {
    const hint = `Filter ${this[side].numbers.length} ${side}`;
    const field = html("input", { type: "search", placeholder: hint, "aria-label": hint });
    field.oninput = () => {
      this[side].filter(field.value);
      this.scroller[side === "targets" ? "scrollTop" : "scrollLeft"] = 0;
      this.slide(true);
    };
    return field;
  }

  /** Sizes the headings and the cells for the room that there is. */
  private layOut(): void {
    const { element, targets, sources } = this;
    element.dataset.words = ["", ...targets.labels.values(), ...sources.labels.values()].join("\n");
    const width = (this.width = element.clientWidth);
    const ruler = html("canvas").getContext("2d");
    if (width === 0 || !ruler) return;
    const { fontSize, fontFamily } = getComputedStyle(this.table);
    ruler.font = `${fontSize} ${fontFamily}`;
    const widthOf = (text: string): number => ruler.measureText(text).width;
    targets.fit(Math.min(MAX_HEADING_PX, 0.42 * width), widthOf);
    sources.fit(within(100, 0.25 * innerHeight, MAX_HEADING_PX), widthOf);

    const { least, usual, most } =
      CELL[matchMedia("(pointer: coarse)").matches ? "finger" : "mouse"];
    // One cell's width is kept for a scroll bar.
    const fitting = Math.floor((width - targets.depth) / (sources.numbers.length + 1));
    this.cell = fitting < least ? usual : Math.min(fitting, most);
    const sizes = { cell: this.cell, left: targets.depth, top: sources.depth };
    for (const [name, size] of Object.entries(sizes)) {
      element.style.setProperty(`--${name}`, `${size}px`);
    }
    this.rename();
    this.slide();
  }

  /** The buttons stay, since a label that follows a reading may change in the middle of a click. */
  private rename(): void {
    const { targets, sources } = this;
    const { drawn } = sources;
    const headings = drawn.map((source) => sources.heading(source, "col"));
    this.head.replaceChildren(html("td"), ...headings);
    for (const [target, row] of this.rows) {
      row.firstChild?.replaceWith(targets.heading(target, "row"));
      this.buttonsOf(target).forEach((button, at) => {
        button.setAttribute("aria-label", this.nameOf(target, drawn[at]));
      });
    }
  }

  /** Draws again if the view has left what is drawn. */
  private slide(anyway = false): void {
    const { targets, sources, scroller, cell, width } = this;
    if (width === 0) return;
    const { scrollTop: top, scrollLeft: left } = scroller;
    const height = parseFloat(getComputedStyle(scroller).maxHeight);
    const down = targets.cover(top / cell, (top + height - sources.depth) / cell);
    const across = sources.cover(left / cell, (left + width - targets.depth) / cell);
    if (!down && !across && !anyway) return;

    const focused = scroller.contains(document.activeElement);
    if (across || anyway) this.drawColumns();
    this.drawRows();
    const after = ({ shown, end }: Axis): number => shown.length - end;
    const undrawn = [targets.first, after(sources), after(targets), sources.first];
    this.sheet.style.padding = undrawn.map((cells) => `calc(${cells} * var(--cell))`).join(" ");
    this.stopAt(this.atCursor ?? this.table.querySelector("button"));
    if (focused) (this.atCursor ?? scroller).focus({ preventScroll: true });
  }

  private drawColumns(): void {
    const { sources } = this;
    const columns = sources.drawn.map((_, at) => html("col", { class: sources.bandAt(at) }));
    this.rows.clear();
    this.table.replaceChildren(html("colgroup", {}, html("col"), ...columns), this.head);
    this.rename();
  }

  /** Rows that are drawn already stay as they are. */
  private drawRows(): void {
    const { targets, sources, rows, readOnly: disabled } = this;
    const { drawn } = targets;
    for (const [target, row] of rows) {
      if (drawn.includes(target)) continue;
      row.remove();
      rows.delete(target);
    }
    drawn.forEach((target, at) => {
      if (rows.has(target)) return;
      const cells = sources.drawn.map((source) => {
        const name = this.nameOf(target, source);
        return html("td", {}, html("button", { tabindex: -1, disabled, "aria-label": name }));
      });
      const row = html(
        "tr",
        { class: targets.bandAt(at) },
        targets.heading(target, "row"),
        ...cells,
      );
      rows.set(target, row);
      this.paint(target);
      this.table.rows[at].after(row);
    });
  }

  /** The Tab key stops at one crosspoint only. */
  private stopAt(button: HTMLElement | null): void {
    this.table.querySelector("[tabindex='0']")?.setAttribute("tabindex", "-1");
    button?.setAttribute("tabindex", "0");
  }

  private buttonsOf(target: number): HTMLButtonElement[] {
    return [...(this.rows.get(target)?.querySelectorAll("button") ?? [])];
  }

  private get atCursor(): HTMLButtonElement | undefined {
    const { targets, sources } = this;
    return this.buttonsOf(targets.shown[targets.cursor])[sources.cursor - sources.first];
  }

  private nameOf(target: number, source: number): string {
    return `${this.sources.nameOf(source)} to ${this.targets.nameOf(target)}`;
  }

  private paint(target: number): void {
    const { shown, first } = this.sources;
    const route = this.routes.get(target) ?? [];
    this.buttonsOf(target).forEach((button, at) => {
      button.setAttribute("aria-pressed", String(route.includes(shown[first + at])));
    });
    if (target !== this.pointed?.target) return;
    const { source } = this.pointed;
    const present = route.map((each) => this.sources.nameOf(each)).join(", ") || "nothing";
    this.caption.replaceChildren(
      html(
        "b",
        {},
        source === undefined ? this.targets.nameOf(target) : this.nameOf(target, source),
      ),
      ` · now has ${present}`,
    );
  }

  /** The row and column of an event's cell, among those drawn. A heading's is -1. */
  private placeOf({ target }: Event): [number, number] {
    const cell = (target as Element).closest<HTMLTableCellElement>("td, th");
    if (!cell) return [-1, -1];
    return [(cell.parentNode as HTMLTableRowElement).rowIndex - 1, cell.cellIndex - 1];
  }

  /** Lights the row and column under the pointer or the keyboard, and names them in full. */
  private point(event: Event): void {
    const { table, targets, sources } = this;
    const [row, column] = this.placeOf(event);
    if (row < 0) return;
    for (const lit of table.querySelectorAll(".pointed")) lit.classList.remove("pointed");
    const columns = [this.head.cells[column + 1], table.children[0].children[column + 1]];
    for (const part of [table.rows[row + 1], ...columns]) part.classList.add("pointed");
    this.pointed = { target: targets.drawn[row], source: sources.drawn[column] };
    this.paint(this.pointed.target);
    if (event.type !== "focusin") return;
    [targets.cursor, sources.cursor] = [targets.first + row, sources.first + column];
    this.stopAt(event.target as HTMLElement);
  }

  /** A crosspoint switches. A target's heading brings its source into view. */
  private press(event: Event): void {
    const { sources, scroller } = this;
    const [row, column] = this.placeOf(event);
    if (row < 0) return;
    const target = this.targets.drawn[row];
    const route = this.routes.get(target) ?? [];
    if (event.target instanceof HTMLButtonElement) {
      const source = sources.drawn[column];
      const action = route.includes(source) ? "Disconnect" : "Connect";
      const query = `Action=${action}&Argument=${source}`;
      void this.session.act(`${this.item.path}/${target}`, query, this.nameOf(target, source));
    } else if (column < 0) {
      const at = sources.shown.findIndex((source) => route.includes(source));
      if (at >= 0) scroller.scrollLeft = (at - 2) * this.cell;
    }
  }

  private move(event: KeyboardEvent): void {
    const { targets, sources, scroller, cell } = this;
    const step = STEPS[event.key];
    if (!step) return;
    event.preventDefault();
    const advance = (axis: Axis, by: number, offset: number, room: number): number => {
      axis.cursor = within(0, axis.cursor + by, axis.shown.length - 1);
      return within((axis.cursor + 1) * cell - room, offset, axis.cursor * cell);
    };
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = scroller;
    scroller.scrollTo(
      advance(sources, step[1], scrollLeft, clientWidth - targets.depth),
      advance(targets, step[0], scrollTop, clientHeight - sources.depth),
    );
    this.slide();
    this.atCursor?.focus();
  }
}
