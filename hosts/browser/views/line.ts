// A DMX line, with a picture of its levels.
import type { JsonValue } from "../../../src/webxi/codec/json/plain.ts";
import { NO_VALUE } from "../controls/format.ts";
import { html, isSeen, perFrame, row, svg } from "../dom.ts";
import { isLeaf, type Item, spoken } from "../item.ts";
import type { Session } from "../session.ts";
import { parameterView } from "./parameter.ts";

export const LINE_SCHEMA = "cinderwire.dmx.line";

/** What tells whether a line works comes before the rest, which keeps the tree's order. */
const FIRST = ["universe", "active", "sources", "levels"];
const FETCH_MS = 500;

const COLUMNS = 32;
const FULL = 255;
/** In the picture's own units: a slot with its gap, and the room for the rows' numbers. */
const PITCH = 10;
const CELL = PITCH - 1;
const MARGIN = 22;

function leftOf(index: number): number {
  return (index % COLUMNS) * PITCH;
}

function topOf(index: number): number {
  return Math.floor(index / COLUMNS) * PITCH;
}

/** A bar that stands in a slot's cell. Any level above 0 can be seen. */
function bar(level: number, index: number): string {
  const height = level && 1 + ((CELL - 1) * level) / FULL;
  return `M${leftOf(index)} ${topOf(index) + CELL}h${CELL}v${-height}h${-CELL}z`;
}

/** A cell for each slot, and the level of the one that is pointed at or typed. */
class Levels {
  readonly element: HTMLElement;
  private levels: readonly number[] = [];
  private readonly slot: HTMLInputElement;
  private readonly reading = html("span", { class: "value" });
  private readonly bars = svg("path", { class: "area" });
  private readonly cursor = svg("path", { class: "cursor" });
  private readonly drawSoon = perFrame(() => this.draw());

  constructor(private readonly count: number) {
    const slots = Array.from({ length: count }, (_, index) => index);
    const cells = svg("path", { class: "cells", d: slots.map((at) => bar(FULL, at)).join("") });
    const numbers = slots
      .filter((index) => index % (2 * COLUMNS) === 0)
      .map((index) => svg("text", { x: -4, y: topOf(index) + CELL - 1 }, String(index + 1)));
    const size = `${MARGIN + COLUMNS * PITCH} ${topOf(count - 1) + PITCH + 1}`;
    const viewBox = `${-MARGIN} -1 ${size}`;
    const box = { class: "levels", role: "img", "aria-label": "Levels", viewBox };
    const picture = svg("svg", box, cells, ...numbers, this.bars, this.cursor);
    // A finger that only scrolls makes no mouse event.
    picture.onmousemove = (event) => this.point(event, cells);
    this.slot = html("input", { type: "number", min: 1, max: count, value: 1 });
    this.slot.oninput = this.drawSoon;
    const probe = html("label", { class: "slot" }, "Slot", this.slot, this.reading);
    this.element = row("Levels", undefined, probe, picture);
  }

  show(levels: JsonValue): void {
    this.levels = (levels ?? []) as number[];
    this.drawSoon();
  }

  private point({ clientX, clientY }: MouseEvent, cells: Element): void {
    const { left, top, width } = cells.getBoundingClientRect();
    const pitch = width / COLUMNS;
    const column = Math.floor((clientX - left) / pitch);
    const index = Math.floor((clientY - top) / pitch) * COLUMNS + column;
    if (column < 0 || column >= COLUMNS || index < 0 || index >= this.count) return;
    this.slot.valueAsNumber = index + 1;
    this.drawSoon();
  }

  private draw(): void {
    const index = this.slot.valueAsNumber - 1;
    const level = this.levels[index] as number | undefined;
    this.bars.setAttribute("d", this.levels.map(bar).join(""));
    this.cursor.setAttribute("d", index >= 0 ? bar(FULL, index) : "");
    this.reading.textContent =
      level === undefined ? NO_VALUE : `${level} (${Math.round((100 * level) / FULL)}%)`;
  }
}

/** A full universe outgrows a board's messages. It is then fetched, but only for a viewer. */
function levelsView(session: Session, item: Item): HTMLElement {
  const levels = new Levels(item.metadata.MaxLength ?? 1);
  const { element } = levels;
  session.watch(item, (value) => levels.show(value));
  let stale = false;
  session.deferFetches(item, () => (stale = true));
  const timer = setInterval(() => {
    if (!element.isConnected) clearInterval(timer);
    if (!stale || !isSeen(element)) return;
    stale = false;
    session.fetchValue(item.path);
  }, FETCH_MS);
  return element;
}

/** Every output has the same description. */
export function lineTitle({ name, metadata }: Item): string {
  return [spoken(name), metadata.Description].filter(Boolean).join(" · ");
}

export function lineView(session: Session, { children }: Item): HTMLElement[] {
  const rank = ({ name }: Item): number =>
    FIRST.includes(name) ? FIRST.indexOf(name) : FIRST.length;
  // An input's one source is its cable, so its list has no room for a name.
  return children
    .filter(
      (child) => isLeaf(child) && !(child.name === "sources" && child.metadata.MaxLength === 1),
    )
    .sort((a, b) => rank(a) - rank(b))
    .map((leaf) => (leaf.name === "levels" ? levelsView : parameterView)(session, leaf));
}
