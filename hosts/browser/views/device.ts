import { html, row } from "../dom.ts";
import { childOf, hasFlag, hasSchema, type Item, itemFrom, spoken } from "../item.ts";
import type { Session } from "../session.ts";
import type { Shell } from "../shell.ts";
import { arrange, branchCard, branchesOf, card, leavesView } from "./branch.ts";
import { sequenceView } from "./sequences.ts";
import { SETTINGS_SCHEMA, settingsCards } from "./settings.ts";

/** What the page reads of `/WebXi/Device`. */
export interface DeviceFacts {
  readonly Description: string;
  readonly Hostname: string;
  readonly SerialNumber?: string;
  readonly Type?: string;
  readonly Version: { readonly Firmware: string };
  readonly TimeFamily: number;
  readonly Issues: { readonly Last: { readonly Description: string; readonly Error: string } };
}

const UNVERSIONED = "0.0.0.0";

function showName(shell: Shell, title: string, otherName: string, facts: DeviceFacts): void {
  const { Type, SerialNumber, Version } = facts;
  const parts = [
    otherName !== title && otherName,
    location.host,
    Type,
    SerialNumber && `No. ${SerialNumber}`,
    Version.Firmware !== UNVERSIONED && `Firmware ${Version.Firmware}`,
  ];
  shell.name(title, parts.filter(Boolean).join(" · "));
}

function sequenceIds({ metadata, children }: Item): (number | undefined)[] {
  return [metadata.Sequence, ...children.flatMap(sequenceIds)];
}

/** A State that has no choices is the constant which WebXi gives every application. */
function withoutConstantState(item: Item): Item {
  const constant = ({ name, metadata }: Item): boolean =>
    name === "State" && metadata.Value === "Running" && !metadata.Domain;
  return { ...item, children: item.children.filter((child) => !constant(child)) };
}

function cardsOf(shell: Shell, session: Session, title: string, top: Item): HTMLElement[] {
  const own = leavesView(session, withoutConstantState(top));
  const branches = branchesOf(top).flatMap((branch) =>
    hasSchema(branch, SETTINGS_SCHEMA)
      ? settingsCards(shell, session, branch)
      : branchCard(session, branch, top),
  );
  return own.some(Boolean) ? [card(title, arrange(html("fieldset"), own)), ...branches] : branches;
}

/** Sequences that no parameter shows get a card for each group. */
function sequenceCards(session: Session, tops: readonly Item[]): HTMLElement[] {
  const shown = tops.flatMap(sequenceIds);
  const groups = new Map<string, HTMLElement[]>();
  for (const sequence of session.sequences.filter(({ id }) => !shown.includes(id))) {
    const group = sequence.path.split("/").at(-2) ?? "";
    groups.set(group, [...(groups.get(group) ?? []), sequenceView(session, sequence)]);
  }
  return [...groups].map(([group, views]) => card(spoken(group), ...views));
}

function issueCards({ Issues: { Last } }: DeviceFacts): HTMLElement[] {
  const text = html("span", { class: "value" }, Last.Description);
  return Last.Error === "None" ? [] : [card("Last issue", row(Last.Error, undefined, text))];
}

/** Reads the whole tree with its metadata, and builds the page from it. */
export async function showDevice(
  shell: Shell,
  session: Session,
  facts: DeviceFacts,
): Promise<void> {
  const sections = itemFrom("/WebXi", await session.rest.get("/WebXi", "Metadata=Flags"));
  let [application] = (await session.load("/WebXi/Applications")).children;
  if (hasFlag(application.metadata, "RecursionExcluded")) {
    application = await session.load(application.path);
  }
  const hasChannels = sections.children.some(({ name }) => name === "Channels");
  const channels = hasChannels ? [await session.load("/WebXi/Channels")] : [];
  shell.showCards([
    ...cardsOf(shell, session, "Controls", application),
    ...channels.flatMap((each) => cardsOf(shell, session, "Channels", each)),
    ...sequenceCards(session, [application, ...channels]),
    ...issueCards(facts),
  ]);
  const settings = application.children.find((child) => hasSchema(child, SETTINGS_SCHEMA));
  const name = childOf(settings, "name");
  if (!name) return showName(shell, facts.Description, facts.Hostname, facts);
  session.watch(name, (text) => showName(shell, text as string, facts.Description, facts), "title");
}
