import { Value } from "../bytes/value.ts";
import { writeText } from "../device/adjustable.ts";
import { loadRecord, sameBytes, seal } from "../device/persistence/record.ts";
import type { Tree } from "../device/state/tree.ts";
import { Origin } from "../device/state/values.ts";
import { type Alarm, NEVER } from "../ports/clock.ts";
import type { Host } from "../ports/host.ts";
import { type Link, type LinkSettings, whereabouts } from "../ports/link.ts";
import { TRIAL_SECONDS } from "./elements.ts";
import { answer, idAt, shapeAt } from "./hooks.ts";
import { FIELDS, guardFields, NETWORK_RECORD, packFields, readFields } from "./network-fields.ts";
import { unpackFields, writeFields } from "./network-fields.ts";

const SECOND = 1000;

/** Writes gather this long, so that several make one change and their replies get out. */
const SETTLE_TIME = 2 * SECOND;

const NO_ADDRESS = "settings: a static address is asked for and none is given. Give it first.";
const TAKEN_BACK = "settings: nobody confirmed the new address in time, so it is taken back.";

/**
 * Moves a box on its network, so that no mistake can lock its owner out. A change is on trial until
 * it is confirmed, and is stored only then. So a power cut takes it back too.
 */
export class NetworkSettings {
  private readonly alarm: Alarm;
  /** The fields as they were last confirmed, and where they put the box. */
  private kept: Uint8Array;
  private keptWhereabouts: string;
  private whereabouts = "";
  private settled = NEVER;
  private trialEnd = NEVER;

  constructor(
    private readonly tree: Tree,
    private readonly host: Host,
    private readonly link: Link,
  ) {
    tree.setOnline(idAt(tree, "network/wifi"), link.wireless);
    writeFields(tree, link.builtIn);
    const builtIn = packFields(tree);
    unpackFields(tree, this.load() ?? builtIn);
    if (!readFields(tree)) unpackFields(tree, builtIn);
    this.kept = packFields(tree);
    this.configure();
    this.keptWhereabouts = this.whereabouts;
    this.alarm = host.clock.alarm(this.poll.bind(this));

    const settle = this.settle.bind(this);
    for (const path of [...FIELDS, "name"]) {
      tree.callbacks.listen(shapeAt(tree, path), settle);
    }
    guardFields(tree);
    answer(tree, "network/confirm", this.confirm.bind(this));
    link.watch(this.showAddress.bind(this));
    this.showAddress();
  }

  /** Puts the fields in force without waiting for further writes. */
  applyNow(): void {
    this.settled = NEVER;
    if (!readFields(this.tree)) {
      this.host.warn(NO_ADDRESS);
      return this.takeBack();
    }
    const before = this.whereabouts;
    this.configure();
    if (this.whereabouts === this.keptWhereabouts) return void this.keep();
    if (this.whereabouts !== before) this.trialEnd = this.host.clock.now() + TRIAL_SECONDS * SECOND;
    this.schedule();
  }

  /** Ends a trial with the fields as they are. Returns false if they could not be stored. */
  keep(): boolean {
    const fields = packFields(this.tree);
    const isStored = sameBytes(fields, this.kept) || this.save(fields);
    this.rest();
    return isStored;
  }

  takeBack(): void {
    unpackFields(this.tree, this.kept);
    this.configure();
    this.rest();
  }

  /** Goes back to what the firmware was built with, and needs no confirmation for that. */
  reset(): void {
    writeFields(this.tree, this.link.builtIn);
    this.rest();
    this.settle();
  }

  close(): void {
    this.alarm.close();
  }

  /** The old address has gone and its connections with it, so the caller has found the new one. */
  private confirm(): boolean {
    return this.settled === NEVER && this.link.address !== undefined && this.keep();
  }

  private configure(): void {
    const settings = readFields(this.tree) as LinkSettings;
    this.whereabouts = whereabouts(settings);
    this.link.configure(settings);
  }

  private settle(): void {
    this.settled = this.host.clock.now() + SETTLE_TIME;
    this.schedule();
  }

  /** Takes the fields as those to come back to. */
  private rest(): void {
    this.kept = packFields(this.tree);
    this.keptWhereabouts = whereabouts(readFields(this.tree) as LinkSettings);
    this.settled = this.trialEnd = NEVER;
    this.schedule();
  }

  private poll(): void {
    const now = this.host.clock.now();
    if (now >= this.trialEnd) {
      this.host.warn(TAKEN_BACK);
      this.takeBack();
    } else if (now >= this.settled) {
      this.applyNow();
    } else {
      this.schedule();
    }
  }

  private schedule(): void {
    const { tree, trialEnd } = this;
    const left = trialEnd === NEVER ? 0 : Math.ceil((trialEnd - this.host.clock.now()) / SECOND);
    const shown = new Value().setInteger(Math.max(left, 0));
    tree.write(idAt(tree, "network/secondsToConfirm"), shown, Origin.application);
    this.alarm.set(Math.min(this.settled, trialEnd - Math.max(left - 1, 0) * SECOND));
  }

  private showAddress(): void {
    writeText(this.tree, idAt(this.tree, "network/currentAddress"), this.link.address ?? "");
  }

  private load(): Uint8Array | undefined {
    try {
      return loadRecord(this.host, NETWORK_RECORD);
    } catch (error) {
      this.host.warn(`The network settings cannot be read: ${String(error)}`);
      return undefined;
    }
  }

  private save(fields: Uint8Array): boolean {
    try {
      this.host.store?.write(NETWORK_RECORD.key, seal(NETWORK_RECORD, fields));
      return true;
    } catch (error) {
      this.host.warn(`The network settings last only until a restart: ${String(error)}`);
      return false;
    }
  }
}
