import { BitSet, NONE } from "../../bytes/bit-set.ts";
import { type Alarm, NEVER } from "../../ports/clock.ts";
import type { Host } from "../../ports/host.ts";
import type { Store } from "../../ports/store.ts";
import { Kind, type Shape } from "../model/shape.ts";
import type { Tree } from "../state/tree.ts";
import { holdsEntries } from "./entries.ts";
import { settingPath } from "./paths.ts";
import { loadRecord, type RecordFormat, sameBytes, seal } from "./record.ts";
import { applySnapshot, clearRoutes, takeSnapshot } from "./snapshot.ts";

/** Changes gather this long. That leaves the medium as long again, of the 2 s that are promised. */
const SAVE_DELAY = 1000;
const RETRY_DELAY = 10_000;

const FORMAT: RecordFormat = Object.freeze({
  key: "settings",
  version: 1,
  title: "settings",
  isWellFormed: holdsEntries,
});

/**
 * Keeps the elements marked `persist` in the store. Only those that have changed since some start
 * are stored, so the rest follow their defaults from one firmware to the next.
 */
export class Settings {
  private readonly stored: BitSet;
  private readonly alarm: Alarm;
  /** What was read, until the application has started. */
  private contents: Uint8Array | undefined;
  private unsaved = false;
  private failing = false;

  /** Restores the tree, so that services and the application start from what is stored. */
  static open(tree: Tree, host: Host): Settings | undefined {
    if (!host.store || !tree.model.shapes.some((shape) => shape.persist)) return undefined;
    let contents;
    try {
      contents = loadRecord(host, FORMAT);
    } catch (error) {
      host.warn(`The settings cannot be read, so none is saved until a restart: ${String(error)}`);
      return undefined;
    }
    return new Settings(tree, host, contents);
  }

  private constructor(
    private readonly tree: Tree,
    private readonly host: Host,
    contents: Uint8Array | undefined,
  ) {
    this.stored = new BitSet(tree.model.size.ids);
    this.alarm = host.clock.alarm(this.save.bind(this));
    this.contents = contents;
    if (contents) this.restore(contents);
  }

  /**
   * Follows the application's `start`. What that set was only a default, so stored values go back
   * over it, and then its listeners hear of each of them, once.
   */
  begin(): void {
    const { tree, stored, contents } = this;
    if (contents) {
      clearRoutes(tree, stored);
      applySnapshot(tree, contents);
    }
    this.contents = undefined;
    tree.callbacks.muted = undefined;
    tree.settings = this;
    for (let id = stored.next(0); id !== NONE; id = stored.next(id + 1)) {
      tree.callbacks.enqueue(tree.model.shapeOf(id), id);
    }
    tree.callbacks.dispatch();
  }

  /** Allocates nothing. */
  changed(shape: Shape, id: number): void {
    // One target's route limits another's, so a matrix is stored whole.
    if (this.stored.add(id) && shape.kind === Kind.route) {
      for (let index = 0; index < shape.count; index++) this.stored.add(shape.first + index);
    }
    if (!this.unsaved) this.alarm.set(this.host.clock.now() + SAVE_DELAY);
    this.unsaved = true;
  }

  /** Empties the record at once, so that every value follows its default again. */
  forget(): void {
    this.stored.clear();
    this.unsaved = true;
    this.save();
  }

  close(): void {
    this.tree.settings = undefined;
    if (this.unsaved) this.save();
    this.unsaved = false;
    this.alarm.close();
  }

  private restore(contents: Uint8Array): void {
    const { tree, stored } = this;
    const misfits: string[] = [];
    applySnapshot(tree, contents, (id, taken) => {
      if (taken) stored.add(id);
      else misfits.push(settingPath(tree.model.shapeOf(id), id));
    });
    tree.callbacks.muted = stored;
    if (misfits.length === 0) return;
    this.host.warn(`Stored values no longer fit, so defaults apply to ${misfits.join(", ")}.`);
  }

  private save(): void {
    const { host } = this;
    const store = host.store as Store;
    try {
      const record = seal(FORMAT, takeSnapshot(this.tree, this.stored));
      if (!sameBytes(record, store.read(FORMAT.key))) store.write(FORMAT.key, record);
      this.unsaved = false;
    } catch (error) {
      if (!this.failing) host.warn(`The settings could not be saved: ${String(error)}`);
    }
    this.failing = this.unsaved;
    this.alarm.set(this.unsaved ? host.clock.now() + RETRY_DELAY : NEVER);
  }
}
