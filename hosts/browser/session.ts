import type { SequenceInfo } from "../../src/webxi/codec/client/sequences.ts";
import type { Sample } from "../../src/webxi/codec/client/values.ts";
import type { JsonValue } from "../../src/webxi/codec/json/plain.ts";
import { hasFlag, type Item, itemFrom, leavesUnder, parentOf } from "./item.ts";
import { isRefusal, NOT_FOUND, pause, reasonOf, type Rest } from "./rest.ts";

/** Changes of structure come in bursts, and one GET serves a burst. */
const SETTLE_MS = 100;
const RETRY_MS = 500;
const MAX_ATTEMPTS = 3;

type Show = (value: JsonValue) => void;

async function succeeds(fetch: () => Promise<void>): Promise<boolean> {
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    try {
      await fetch();
      return true;
    } catch (error) {
      // The node has gone again, and the stream tells of that.
      if (isRefusal(error, NOT_FOUND)) return true;
      await pause(RETRY_MS);
    }
  }
  return false;
}

/** Ties what the page shows to the device's values, for as long as one connection lasts. */
export class Session {
  private readonly values = new Map<string, JsonValue>();
  private readonly watchers = new Map<string, Map<string, Show>>();
  private readonly branches = new Map<string, (item: Item) => void>();
  private readonly deferred = new Map<string, () => void>();
  private readonly plots = new Map<number, (values: Sample[], time: number) => void>();
  /** By path, the latest value that waits while an earlier one is on its way. */
  private readonly writes = new Map<string, JsonValue | undefined>();
  /** By path, the GETs that wait for their turn. */
  private readonly stale = new Map<string, () => Promise<void>>();
  private readonly overtaking = new Set<Map<string, JsonValue>>();
  private fetching = false;
  private giveUp = (): void => undefined;
  /** Settles when a change could not be fetched. Only reading everything again mends that. */
  readonly outdated = new Promise<void>((resolve) => (this.giveUp = resolve));

  constructor(
    readonly rest: Rest,
    readonly sequences: readonly SequenceInfo[],
    private readonly notify: (message: string) => void,
  ) {}

  /** Shows the item's value now and at each change. A view that is built again keeps its `role`. */
  watch({ path }: Item, show: Show, role = "control"): void {
    this.watchers.set(path, (this.watchers.get(path) ?? new Map<string, Show>()).set(role, show));
    show(this.values.get(path) ?? null);
  }

  /** Names the function that builds a branch again when its members come and go. */
  watchBranch(path: string, rebuild: (item: Item) => void): void {
    this.branches.set(path, rebuild);
  }

  watchSequence(id: number, show: (values: Sample[], time: number) => void): void {
    this.plots.set(id, show);
  }

  takeValues(id: number, values: Sample[], time: number): void {
    this.plots.get(id)?.(values, time);
  }

  /** Has `onStale` told of a change that must be fetched, and leaves it to call `fetchValue`. */
  deferFetches({ path }: Item, onStale: () => void): void {
    this.deferred.set(path, onStale);
  }

  fetchValue(path: string): void {
    this.fetchSoon(path, () => this.reread(path));
  }

  /** A value that was too long for its message is fetched. */
  takeChange(path: string, value: JsonValue | undefined): void {
    if (value === undefined) return (this.deferred.get(path) ?? (() => this.fetchValue(path)))();
    for (const changes of this.overtaking) changes.set(path, value);
    this.setValue(path, value);
  }

  /** Builds the nearest branch at or above a path again. */
  takeRestructuring(path: string): void {
    let branch = path;
    while (branch !== "" && !this.branches.has(branch)) branch = parentOf(branch);
    if (branch === "") return;
    this.fetchSoon(branch, () =>
      this.refresh(this.load(branch), (item) => this.branches.get(branch)?.(item)),
    );
  }

  async load(path: string): Promise<Item> {
    const item = itemFrom(path, await this.rest.get(path, "Metadata=All,Value&Recursive"));
    for (const { path, metadata } of leavesUnder(item)) {
      this.values.set(path, metadata.Value ?? null);
      // A recursive GET gives null in place of such a value.
      if (hasFlag(metadata, "RecursionExcluded")) this.takeChange(path, undefined);
    }
    return item;
  }

  /** Sends one request at a time for each path, so that a moving fader cannot flood the device. */
  async write(path: string, value: JsonValue, label: string): Promise<void> {
    const busy = this.writes.has(path);
    this.writes.set(path, value);
    if (busy) return;
    for (let next = this.writes.get(path); next !== undefined; next = this.writes.get(path)) {
      this.writes.set(path, undefined);
      await this.rest.send("PUT", path, "", next).catch((error) => this.complain(label, error));
      // What the device holds is what is shown, whether it took the value or not.
      if (this.writes.get(path) !== undefined) continue;
      await this.reread(path).catch(() => this.takeChange(path, undefined));
    }
    this.writes.delete(path);
    this.show(path);
  }

  /** Returns undefined if the device refused. */
  async act(
    path: string,
    query: string,
    label: string,
    body?: JsonValue,
  ): Promise<JsonValue | undefined> {
    try {
      return await this.rest.send("PUT", path, query, body);
    } catch (error) {
      this.complain(label, error);
      return undefined;
    }
  }

  complain(label: string, error: unknown): void {
    this.notify(`${label}: ${reasonOf(error)}`);
  }

  private reread(path: string): Promise<void> {
    return this.refresh(this.rest.get(path), (value) => this.setValue(path, value));
  }

  /** What the stream brings while a GET is under way may be newer than the reply, and so wins. */
  private async refresh<Reply>(
    request: Promise<Reply>,
    use: (reply: Reply) => void,
  ): Promise<void> {
    const meanwhile = new Map<string, JsonValue>();
    this.overtaking.add(meanwhile);
    try {
      use(await request);
      meanwhile.forEach((value, path) => this.setValue(path, value));
    } finally {
      this.overtaking.delete(meanwhile);
    }
  }

  private setValue(path: string, value: JsonValue): void {
    this.values.set(path, value);
    // An echo of an earlier write would pull a fader from under the hand.
    if (!this.writes.has(path)) this.show(path);
  }

  private show(path: string): void {
    this.watchers.get(path)?.forEach((show) => show(this.values.get(path) ?? null));
  }

  private fetchSoon(path: string, fetch: () => Promise<void>): void {
    this.stale.set(path, fetch);
    if (!this.fetching) void this.fetchStale();
  }

  /** One at a time: a board has four connections, and they are for all its clients. */
  private async fetchStale(): Promise<void> {
    this.fetching = true;
    await pause(SETTLE_MS);
    for (const [path, fetch] of this.stale) {
      this.stale.delete(path);
      if (await succeeds(fetch)) continue;
      this.stale.clear();
      this.giveUp();
    }
    this.fetching = false;
  }
}
