import { encodeUtf8 } from "../bytes/utf8.ts";
import { NO_BYTES, Value } from "../bytes/value.ts";
import type { Alarm } from "../ports/clock.ts";
import type { Host } from "../ports/host.ts";
import { RESET_REASONS } from "../ports/system.ts";
import type { Children } from "./definition/element.ts";
import { node, type NodeDefinition } from "./definition/node.ts";
import { enumeration, integer, type ParameterDefinition, string } from "./definition/parameter.ts";
import type { Model } from "./model/model.ts";
import type { Shape } from "./model/shape.ts";
import type { PreparedService, Service } from "./service.ts";
import type { RunningService, Tree } from "./state/tree.ts";
import { Origin } from "./state/values.ts";

const DIAGNOSTICS = "diagnostics";
const MESSAGE_BYTES = 128;

/** Counters start again from 0 here, because many peers read only 32 bits. */
const COUNTER_WRAP = 2 ** 31;

/** The node `errors` is not always there, and what follows it keeps its number either way. */
const AFTER_ERRORS = 14;

function counter(unit?: string): ParameterDefinition {
  return integer({ min: 0, unit });
}

function gauge(unit?: string): ParameterDefinition {
  return integer({ min: 0, unit, nullable: true });
}

function diagnosticsNode(services: readonly Service<string, Children>[]): NodeDefinition {
  const errors: Record<string, NodeDefinition> = {};
  for (const { name, errorCounters } of services) {
    if (!errorCounters) continue;
    errors[name] = node(Object.fromEntries(errorCounters.map((each) => [each, counter()])));
  }
  return node({
    uptime: counter("s"),
    resetReason: enumeration(RESET_REASONS),
    freeMemory: gauge("KiB"),
    freeSlots: gauge(),
    freeChunkBytes: gauge("B"),
    collections: counter(),
    applicationFaults: counter(),
    lastFault: string({ maxBytes: MESSAGE_BYTES }),
    warnings: counter(),
    lastWarning: string({ maxBytes: MESSAGE_BYTES }),
    refusedWrites: counter(),
    refusedPeers: counter(),
    ...(Object.keys(errors).length > 0 && { errors: node(errors) }),
    restartCause: string({ maxBytes: MESSAGE_BYTES, number: AFTER_ERRORS }),
    leastFreeMemory: gauge("KiB"),
    refusedConnections: gauge(),
    lostFrames: gauge(),
  });
}

const SECOND = 1000;
const KIBIBYTE = 1024;
const CONTINUATION_MASK = 0xc0;
const CONTINUATION = 0x80;
const NO_COUNTERS = Object.freeze({});

/** The elements of the node, by name. */
type Fields = Readonly<Record<string, Shape>>;

function kibibytes(bytes: number | null): number | null {
  return bytes === null ? null : Math.floor(bytes / KIBIBYTE);
}

class RunningDiagnostics implements RunningService {
  private readonly value = new Value();
  private readonly alarm: Alarm;
  private readonly started: number;
  /** How many faults and warnings there had been when the last of each was shown. */
  private messagesShown = 0;

  constructor(
    private readonly fields: Fields,
    private readonly tree: Tree,
    private readonly host: Host,
  ) {
    const reason = host.system?.resetReason;
    if (reason) this.show(fields.resetReason, RESET_REASONS.indexOf(reason));
    this.showText(fields.restartCause, host.system?.restartCause ?? "");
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
    this.show(this.fields.uptime, uptime);
    this.showSystem();
    this.showLog();
    this.showErrors();
  }

  private showSystem(): void {
    const { fields } = this;
    const { system } = this.host;
    if (!system) return;
    this.show(fields.freeMemory, kibibytes(system.freeMemory()));
    this.show(fields.leastFreeMemory, kibibytes(system.leastFreeMemory?.() ?? null));
    this.show(fields.refusedConnections, system.refusedConnections?.() ?? null);
    this.show(fields.lostFrames, system.lostFrames?.() ?? null);
    this.show(fields.freeSlots, system.freeSlots());
    this.show(fields.freeChunkBytes, system.freeChunkBytes());
    this.show(fields.collections, system.collections());
  }

  private showLog(): void {
    const { fields } = this;
    const { log } = this.tree;
    this.show(fields.refusedWrites, log.refusedWrites);
    this.show(fields.refusedPeers, log.refusedPeers);
    if (this.messagesShown === log.applicationFaults + log.warnings) return;
    this.messagesShown = log.applicationFaults + log.warnings;
    this.showText(fields.lastFault, log.lastFault);
    this.showText(fields.lastWarning, log.lastWarning);
    this.show(fields.applicationFaults, log.applicationFaults);
    this.show(fields.warnings, log.warnings);
  }

  private showErrors(): void {
    if (!this.fields.errors) return;
    const services = this.fields.errors.children;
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
  constructor(private readonly fields: Fields) {}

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
    const { children } = model.shapeOf(model.find(DIAGNOSTICS));
    return new PreparedDiagnostics(Object.fromEntries(children.map((each) => [each.name, each])));
  }
}

/**
 * Adds the node `diagnostics`: uptime, reset reason, free memory, collections, the last fault and
 * warning, and the error counters of the other services. It is refreshed once a second.
 */
export function diagnostics(): Service {
  return new Diagnostics();
}
