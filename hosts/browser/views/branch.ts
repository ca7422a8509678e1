import { valueText } from "../controls/format.ts";
import { html } from "../dom.ts";
import { REBUILT } from "../finder.ts";
import { childOf, hasFlag, hasSchema, isLeaf, type Item, labelOf, leavesUnder } from "../item.ts";
import type { Session } from "../session.ts";
import { actionsView } from "./action.ts";
import { LINE_SCHEMA, lineTitle, lineView } from "./line.ts";
import { MatrixView } from "./matrix.ts";
import { areRows, tableView } from "./members.ts";
import { parameterView } from "./parameter.ts";

/** Branches that start folded, because they are long and seldom needed. */
const FOLDED = /^(counters|statistics|errors)$/i;
/** Branches of error counters, whose headings show the sum of all under them. */
const ERRORS = /\/diagnostics\/errors(\/|$)/;
const MAX_OPEN_CHILDREN = 16;
/** A branch that shows more lines than this spreads over the page's whole width. */
const MAX_NARROW_LINES = 48;
/** The parameter in which users name a branch, as channel 19 is "Kick". */
const ALIAS = /^(name|label)$/i;
/** The state of a fixed place that nothing occupies, such as one for an sACN source. */
const VACANT = "Vacant";

type Child = HTMLElement | undefined;

export function card(title: string, ...content: Child[]): HTMLElement {
  const attributes = { class: "card", "aria-label": title, "data-name": title };
  return html("section", attributes, html("h2", {}, title), ...content);
}

/** Puts views in a fieldset, and has it take the page's width if they would make a long column. */
export function arrange(fieldset: HTMLElement, views: readonly Child[]): HTMLElement {
  fieldset.replaceChildren(...views.filter((view) => view !== undefined));
  const lines = [...fieldset.querySelectorAll(".row, summary")].filter(
    (line) => !line.closest("[hidden], details:not([open]) > fieldset"),
  );
  fieldset.classList.toggle("wide", lines.length > MAX_NARROW_LINES);
  return fieldset;
}

/** Lets the search find a branch by its identifier, and by what users have named it. */
function followNames(session: Session, item: Item, view: HTMLElement): void {
  view.dataset.words = item.name;
  const alias = item.children.find(({ name }) => ALIAS.test(name));
  if (alias?.metadata.DataType !== "String") return;
  session.watch(alias, (text) => (view.dataset.alias = (text ?? "") as string), "alias");
}

/** The branches under a node, less the labels that its matrices show themselves. */
export function branchesOf({ children }: Item): Item[] {
  const labels = children.flatMap(({ metadata }) => metadata.Matrix?.Labels ?? []);
  return children.filter((child) => !isLeaf(child) && !labels.includes(child.name));
}

export function leavesView(session: Session, item: Item): Child[] {
  const rows = item.children.filter(isLeaf).map((leaf) => parameterView(session, leaf));
  return [...rows, actionsView(session, item)];
}

/** §4.8.1: a Select names the one branch in use, and an Active tells of its own branch. */
function followChoice(session: Session, item: Item, parent: Item, view: HTMLElement): void {
  const select = childOf(parent, "Select") ?? childOf(parent, "select");
  const active = childOf(item, "Active");
  const state = childOf(item, "state");
  const dim = (unused: boolean): unknown => view.classList.toggle("unused", unused);
  if (select?.metadata.Domain?.List?.Names.includes(item.name)) {
    session.watch(select, (name) => dim(name !== item.name), item.name);
  } else if (state?.metadata.Domain?.List?.Names.includes(VACANT)) {
    session.watch(
      state,
      (value) => (view.hidden = valueText(value, state.metadata) === VACANT),
      item.name,
    );
  } else if (active) {
    session.watch(active, (on) => dim(on === false), item.name);
  }
}

function matrixContent(session: Session, item: Item, parent: Item): Child[] {
  const labels = (item.metadata.Matrix?.Labels ?? []).flatMap(
    (name) => childOf(parent, name) ?? [],
  );
  const extras = [...labels.map((each) => ({ ...each, name: "labels" })), ...branchesOf(item)];
  return [
    new MatrixView(session, item, labels[0]).element,
    ...extras.map((extra) => folder(session, extra, item, false)),
  ];
}

function content(session: Session, item: Item, parent: Item): Child[] {
  if (item.metadata.Matrix) return matrixContent(session, item, parent);
  const branches = branchesOf(item).sort((a, b) => +FOLDED.test(a.name) - +FOLDED.test(b.name));
  const below = areRows(branches)
    ? [tableView(session, branches)]
    : branches.map((branch) => folder(session, branch, item, startsOpen(branch)));
  const own = hasSchema(item, LINE_SCHEMA) ? lineView(session, item) : leavesView(session, item);
  const views = [...own, ...below];
  if (views.some(Boolean) || hasFlag(item.metadata, "RecursionExcluded")) return views;
  return [html("p", { class: "empty" }, "None at present")];
}

function startsOpen({ name, path, metadata, children }: Item): boolean {
  if (ERRORS.test(path)) return false;
  const long = children.length > MAX_OPEN_CHILDREN && !metadata.Matrix;
  return !long && !FOLDED.test(name) && !hasFlag(metadata, "RecursionExcluded");
}

/** What lies in a branch. It is built again whenever the branch's members or their state change. */
function body(session: Session, first: Item, parent: Item): HTMLElement {
  const element = html("fieldset");
  const build = (item: Item): void => {
    element.disabled = item.metadata.Online === false;
    arrange(element, content(session, item, parent));
    element.dispatchEvent(new Event(REBUILT, { bubbles: true }));
  };
  build(first);
  session.watchBranch(first.path, build);
  return element;
}

function errorSum(session: Session, item: Item): HTMLElement {
  const view = html("span", { class: "value sum" });
  const counts: number[] = [];
  leavesUnder(item).forEach((counter, index) => {
    const show = (count: unknown): void => {
      counts[index] = Number(count);
      const sum = counts.reduce((total, each) => total + each, 0);
      view.textContent = String(sum);
      view.classList.toggle("raised", sum > 0);
    };
    session.watch(counter, show, item.path);
  });
  return view;
}

/** A branch that a recursive GET left out is fetched when it is first opened. */
export function folder(session: Session, item: Item, parent: Item, open: boolean): HTMLElement {
  const title = hasSchema(item, LINE_SCHEMA) ? lineTitle(item) : labelOf(item.name, item.metadata);
  const summary = html("summary", {}, title, ERRORS.test(item.path) && errorSum(session, item));
  const view = html("details", { open, "data-name": title }, summary, body(session, item, parent));
  if (hasFlag(item.metadata, "RecursionExcluded")) {
    view.addEventListener("toggle", () => session.takeRestructuring(item.path), { once: true });
  }
  followNames(session, item, view);
  followChoice(session, item, parent, view);
  return view;
}

export function branchCard(session: Session, item: Item, parent: Item): HTMLElement {
  const view = card(labelOf(item.name, item.metadata), body(session, item, parent));
  if (hasFlag(item.metadata, "RecursionExcluded")) session.takeRestructuring(item.path);
  followNames(session, item, view);
  followChoice(session, item, parent, view);
  return view;
}
