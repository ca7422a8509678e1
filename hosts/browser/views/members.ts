import { html } from "../dom.ts";
import { hasFlag, isLeaf, type Item, labelOf } from "../item.ts";
import type { Session } from "../session.ts";
import { controlsFor } from "./parameter.ts";

const MAX_COLUMNS = 4;

function columnsOf({ children }: Item): string {
  return children.map(({ name }) => name).join("/");
}

/** Whether branches are alike and plain enough to be the rows of a table, as sACN sources are. */
export function areRows(branches: readonly Item[]): boolean {
  const plain = (cell: Item): boolean =>
    isLeaf(cell) && !cell.metadata.IsVector && hasFlag(cell.metadata, "ReadOnly");
  return (
    branches.length > 1 &&
    branches.every((branch) => {
      const { children, metadata } = branch;
      if (metadata.Actions || metadata.Matrix || children.length > MAX_COLUMNS) return false;
      return (
        children.length > 0 && children.every(plain) && columnsOf(branch) === columnsOf(branches[0])
      );
    })
  );
}

export function tableView(session: Session, rows: readonly Item[]): HTMLElement {
  const labels = rows[0].children.map(({ name, metadata }) => labelOf(name, metadata));
  const head = labels.map((label) => html("th", { scope: "col" }, label));
  const body = rows.map(({ name, metadata, children }) =>
    html(
      "tr",
      {
        class: metadata.Online === false ? "offline" : undefined,
        "data-name": labelOf(name, metadata),
        "data-words": `${name} ${labels.join(" ")}`,
      },
      html("th", { scope: "row" }, labelOf(name, metadata)),
      ...children.map((cell, at) =>
        html("td", {}, ...controlsFor(session, cell, labels[at], true)),
      ),
    ),
  );
  const table = html("table", {}, html("tr", {}, html("td"), ...head), ...body);
  return html("div", { class: "members" }, table);
}
