import { encodeUtf8 } from "../../bytes/utf8.ts";
import { NO_BYTES, Value } from "../../bytes/value.ts";
import type { Alarm } from "../../ports/clock.ts";
import type { Host } from "../../ports/host.ts";
import { RESET_REASONS } from "../../ports/system.ts";
import type { Children } from "../definition/element.ts";
import type { Model } from "../model/model.ts";
import type { Shape } from "../model/shape.ts";
import type { PreparedService, RunningService, Service } from "../service.ts";
import { Origin } from "../state/status.ts";
import type { Tree } from "../state/tree.ts";
import { COUNTER_WRAP, DIAGNOSTICS, diagnosticsNode, Field, MESSAGE_BYTES } from "./elements.ts";

const SECOND = 1000;
const KIBIBYTE = 1024;
const CONTINUATION_MASK = 0xc0;
const CONTINUATION = 0x80;
const NO_COUNTERS = Object.freeze({});

class RunningDiagnostics implements RunningService {
  private readonly value = new Value();
  private readonly alarm: Alarm;
  private readonly started: number;
  /** How many faults and warnings there had been when the last of each was shown. */
  private messagesShown = 0;

  constructor(
    private readonly fields: readonly Shape[],
    private readonly tree: Tree,
    private readonly host: Host,
  ) {
    const reason = host.system?.resetReason;
    if (reason) this.show(fields[Field.resetReason], RESET_REASONS.indexOf(reason));
    this.started = host.clock.now();
    this.alarm = host.clock.alarm(this.refresh.bind(this));
    this.alarm.set(this.started);
  }

  get counters(): Readonly<Record<string, number>> {
    return NO_COUNTERS;
  }

  close(): void {
    this.alarm.close();
  }

  private refresh(): void {
    const uptime = Math.floor((this.host.clock.now() - this.started) / SECOND);
    this.alarm.set(this.started + (uptime + 1) * SECOND);
    this.show(this.fields[Field.uptime], uptime);
    this.showSystem();
    this.showLog();
    this.showErrors();
  }

  private showSystem(): void {
    const { fields } = this;
    const { system } = this.host;
    if (!system) return;
    const bytes = system.freeMemory();
    this.show(fields[Field.freeMemory], bytes === null ? null : Math.floor(bytes / KIBIBYTE));
    this.show(fields[Field.freeSlots], system.freeSlots());
    this.show(fields[Field.freeChunkBytes], system.freeChunkBytes());
    this.show(fields[Field.collections], system.collections());
  }

  private showLog(): void {
    const { fields } = this;
    const { log } = this.tree;
    this.show(fields[Field.refusedWrites], log.refusedWrites);
    this.show(fields[Field.refusedPeers], log.refusedPeers);
    if (this.messagesShown === log.applicationFaults + log.warnings) return;
    this.messagesShown = log.applicationFaults + log.warnings;
    this.showText(fields[Field.lastFault], log.lastFault);
    this.showText(fields[Field.lastWarning], log.lastWarning);
    this.show(fields[Field.applicationFaults], log.applicationFaults);
    this.show(fields[Field.warnings], log.warnings);
  }

  private showErrors(): void {
    if (this.fields.length <= Field.errors) return;
    const services = this.fields[Field.errors].children;
    for (let index = 0; index < services.length; index++) {
      const { name, children } = services[index];
      const counters = this.tree.services.get(name)?.counters;
      for (let field = 0; counters && field < children.length; field++) {
        this.show(children[field], counters[children[field].name]);
      }
    }
  }

  private show({ first }: Shape, number: number | null): void {
    const { value } = this;
    if (number === null) value.setNull();
    else value.setInteger(number % COUNTER_WRAP);
    this.tree.write(first, value, Origin.application);
  }

  /** Allocates, but only after a new message, which has allocated more. */
  private showText({ first }: Shape, text: string): void {
    const bytes = encodeUtf8(text.slice(0, MESSAGE_BYTES));
    let end = Math.min(bytes.length, MESSAGE_BYTES);
    while ((bytes[end] & CONTINUATION_MASK) === CONTINUATION) end--;
    this.tree.write(first, this.value.setString(bytes, 0, end), Origin.application);
    this.value.bytes = NO_BYTES;
  }
}

class PreparedDiagnostics implements PreparedService {
  constructor(private readonly fields: readonly Shape[]) {}

  start(tree: Tree, host: Host): RunningService {
    return new RunningDiagnostics(this.fields, tree, host);
  }
}

class Diagnostics implements Service {
  readonly name = DIAGNOSTICS;

  elementsBeside(services: readonly Service<string, Children>[]): Children {
    return { [DIAGNOSTICS]: diagnosticsNode(services) };
  }

  prepare(model: Model): PreparedService {
    return new PreparedDiagnostics(model.shapeOf(model.find(DIAGNOSTICS)).children);
  }
}

/**
 * Adds the node `diagnostics`: uptime, reset reason, free memory, collections, the last fault and
 * warning, and the error counters of the other services. It is refreshed once a second.
 */
export function diagnostics(): Service {
  return new Diagnostics();
}
