import { NONE } from "../../../bytes/bit-set.ts";
import type { Member } from "../../../bytes/enumeration.ts";
import { isSameValue, Value } from "../../../bytes/value.ts";
import { NEVER } from "../../../ports/clock.ts";
import { Command, Part } from "../../codec/glow/vocabulary.ts";
import { CommandRequest } from "./command-request.ts";
import type { Consumer } from "./consumer.ts";
import type { RemotePath } from "./remote-path.ts";
import { Has, type Report, Subject } from "./report.ts";
import { Outcome, Stage } from "./request.ts";

/** What a watch knows of its element. */
export const WatchState = Object.freeze({
  /** The link is down, or the search has not ended. */
  seeking: 0,
  found: 1,
  /** The provider has no such element. The search is repeated. */
  missing: 2,
  /** It, or a node above it, is offline. */
  offline: 3,
});
export type WatchState = Member<typeof WatchState>;

/** An element that a consumer follows. */
export interface Watched {
  readonly state: WatchState;
  /** While it is found: its kind, and its path, for use in requests. */
  readonly part: Part;
  readonly numbers: ArrayLike<number>;
  /** Whether a name on its path belongs to several siblings. It follows the first of them. */
  readonly isAmbiguous?: boolean;
}

/** What a provider says of one target of a matrix. */
export interface Tally {
  readonly target: number;
  /** The sources are `sources[0, sourceCount)`. The count is -1 for more than `maxSources`. */
  readonly sources: ArrayLike<number>;
  readonly sourceCount: number;
  /** One of `Disposition`. */
  readonly disposition: number;
}

/** Who is told of a watched element. What it is given is lent until the call returns. */
export interface WatchListener {
  onState(state: WatchState): void;
  /** A parameter's value, also from a stream. The same value may come twice. */
  onValue?(value: Readonly<Value>): void;
  onConnection?(tally: Tally): void;
}

/** Templates may refer to templates. The specification forbids a cycle, but cannot prevent one. */
const MAX_TEMPLATES_PER_SEARCH = 8;

/**
 * Finds an element by its identifiers and stays with it. Numbers hold for one connection only, so
 * it searches anew on each, and now and then in between, in case the provider restarted unnoticed.
 */
export class Watch implements Watched {
  state: WatchState = WatchState.seeking;
  part: Part = Part.node;
  readonly numbers: Int32Array;

  /** These two belong to the consumer. */
  next: Watch | undefined = undefined;
  searchAt = NEVER;

  /** How many of `numbers` are believed, and how many the running search has confirmed. */
  private known = 0;
  private level = 0;
  /** The level of a name that two siblings have, or `NONE`. */
  private twinLevel = NONE;
  /** Whether the running search has gone past a number that no listing has confirmed. */
  private isGuessing = false;
  private hasValue = false;
  private streamIdentifier = NONE;
  private streamFormat = NONE;
  private streamOffset = 0;
  /** The nearest template on the path, the depth of its instance, and whether it has been read. */
  private readonly template: Int32Array;
  private templateDepth = 0;
  private instanceDepth = 0;
  private templateIsRead = false;
  private templatesLeft = 0;
  private readonly request: CommandRequest = new CommandRequest(this);

  constructor(
    private readonly consumer: Consumer,
    readonly path: RemotePath,
    private readonly listener: WatchListener,
  ) {
    this.numbers = new Int32Array(path.segments.length);
    this.template = new Int32Array(consumer.settings.maxDepth);
  }

  get isAmbiguous(): boolean {
    return this.twinLevel !== NONE;
  }

  /** Starts from the root. What is known stays in use until the provider contradicts it. */
  search(): void {
    this.level = this.templateDepth = 0;
    this.templatesLeft = MAX_TEMPLATES_PER_SEARCH;
    this.hasValue = this.isGuessing = false;
    this.list();
  }

  /** The link has gone, and the numbers with it. */
  forget(): void {
    this.consumer.cancel(this.request);
    this.known = this.level = 0;
    this.twinLevel = NONE;
    this.searchAt = NEVER;
    this.enter(WatchState.seeking);
  }

  /** It has left the consumer's list, so its request is all that could still move it. */
  stop(): void {
    this.consumer.cancel(this.request);
  }

  hear(report: Report): void {
    const { state, numbers } = this;
    if (report.subject === Subject.element) {
      this.hearElement(report);
      if (this.request.isPending && this.request.part === Part.template) this.hearTemplate(report);
    } else if (state === WatchState.found && report.subject === Subject.streamEntry) {
      this.hearStream(report);
    } else if (state === WatchState.found && report.subject === Subject.connection) {
      if (report.isAt(numbers, numbers.length)) this.listener.onConnection?.(report);
    }
  }

  /** Its own request has ended without bringing the search any further. */
  onDone(): void {
    const { request, state } = this;
    if (request.outcome === Outcome.disconnected) return;
    if (request.part === Part.matrix || request.command === Command.subscribe) return this.rest();
    if (this.level === this.numbers.length) return this.conclude();
    if (this.readTemplate()) return;
    // Silence proves nothing: the smallest providers send their tree once and list nothing.
    const isDenied = request.outcome === Outcome.done || this.isGuessing;
    if (this.guess(isDenied)) return;
    if (isDenied || state !== WatchState.found) {
      this.known = this.level;
      this.enter(WatchState.missing);
    }
    this.rest();
  }

  /**
   * A node can answer although those above it do not list it, as a router's crosspoints do. So the
   * numbers that come next in the path are taken on trust. Returns whether there were any.
   */
  private guess(isDenied: boolean): boolean {
    const { segments } = this.path;
    const from = this.level;
    while (this.level < segments.length - 1) {
      const segment = segments[this.level];
      if (segment instanceof Value) break;
      this.confirm(segment as number);
    }
    if (this.level === from) return false;
    this.isGuessing = isDenied;
    this.list();
    return true;
  }

  private hearElement(report: Report): void {
    const { numbers } = this;
    const { depth } = report;
    if (depth === 0 || depth > numbers.length || !report.startsWith(numbers, depth - 1)) return;
    const number = report.path[depth - 1];
    const isNext = depth === this.level + 1 && this.isNamedBy(report, depth - 1);
    if (isNext) this.confirm(number);
    if (depth > this.known) return;
    if (number !== numbers[depth - 1]) return this.hearSibling(report);

    if (report.has(Has.identifier) && !this.isNamedBy(report, depth - 1)) {
      // Another element has the number now. In the midst of a listing, its own may yet come.
      const isSought = depth === this.level + 1 && this.request.isPending;
      this.known = depth - 1;
      this.enter(WatchState.seeking);
      if (!isSought) this.search();
    } else if (report.has(Has.isOnline) && !report.isOnline) {
      this.consumer.cancel(this.request);
      this.level = Math.min(this.level, depth - 1);
      this.enter(WatchState.offline);
      this.rest();
    } else {
      this.hearOwn(report, isNext);
    }
  }

  private hearSibling(report: Report): void {
    const level = report.depth - 1;
    const isOnline = !report.has(Has.isOnline) || report.isOnline;
    if (level < this.level && isOnline && this.isNamedBy(report, level)) this.twinLevel = level;
  }

  /** The report is of the element itself, or of a node on the way to it. */
  private hearOwn(report: Report, isNext: boolean): void {
    const { request, numbers } = this;
    const isLeaf = report.depth === numbers.length;
    if (report.has(Has.templateReference)) this.noteTemplate(report, report.depth);
    if (this.state === WatchState.offline && this.level < numbers.length && !isNext) {
      if (!request.isPending && report.has(Has.isOnline | Has.value)) this.search();
      return;
    }
    const stream = this.streamIdentifier;
    if (isLeaf) this.hearLeaf(report, isNext);
    // Only a listing of the parent makes a provider report changes, so that is never left out.
    const isListed = request.stage >= Stage.sent && request.path === numbers;
    if (isNext && isLeaf && isListed && request.depth === numbers.length - 1) this.conclude();
    else if (isNext) this.list();
    // A change that came ahead of the listing did not say that the parameter is streamed.
    else if (stream !== this.streamIdentifier && !request.isPending) this.conclude();
  }

  private hearLeaf(report: Report, isNew: boolean): void {
    if (isNew) this.part = report.part;
    if (isNew || report.has(Has.streamIdentifier)) {
      this.streamIdentifier = report.has(Has.streamIdentifier) ? report.streamIdentifier : NONE;
      this.streamFormat = report.streamFormat;
      this.streamOffset = report.streamOffset;
    }
    this.enter(WatchState.found);
    if (report.has(Has.value)) this.deliver(report.value);
  }

  /** A template's elements stand for those under its instance, wherever that says nothing. */
  private hearTemplate(report: Report): void {
    const { numbers, templateDepth, instanceDepth } = this;
    const depth = instanceDepth + report.depth - templateDepth;
    if (!report.startsWith(this.template, templateDepth) || depth > numbers.length) return;
    for (let level = instanceDepth; level < Math.min(depth, this.level); level++) {
      if (numbers[level] !== report.path[templateDepth + level - instanceDepth]) return;
    }
    if (depth === this.level + 1 && this.isNamedBy(report, depth - 1)) {
      this.confirm(report.path[report.depth - 1]);
      this.part = report.part;
      this.streamIdentifier = NONE;
      this.templateIsRead = false;
      if (report.has(Has.templateReference)) this.noteTemplate(report, depth);
      this.list();
    } else if (depth === this.level && report.has(Has.value) && depth === numbers.length) {
      this.enter(WatchState.found);
      if (!this.hasValue) this.deliver(report.value);
    } else if (depth === this.level && report.has(Has.templateReference)) {
      this.noteTemplate(report, depth);
    }
  }

  private hearStream(report: Report): void {
    const { streamIdentifier, streamFormat, streamOffset } = this;
    if (!report.has(Has.value) || !report.has(Has.streamIdentifier)) return;
    if (streamIdentifier === NONE || report.streamIdentifier !== streamIdentifier) return;
    const value = this.consumer.unpacker.valueIn(report.value, streamFormat, streamOffset);
    if (value) this.deliver(value);
  }

  private isNamedBy(report: Report, level: number): boolean {
    const segment = this.path.segments[level];
    // On XS a comparison with `typeof` can allocate its string.
    if (!(segment instanceof Value)) return segment === report.path[report.depth - 1];
    return report.has(Has.identifier) && isSameValue(segment, report.identifier);
  }

  private confirm(number: number): void {
    const level = this.level++;
    if (level === this.twinLevel) this.twinLevel = NONE;
    if (level < this.known && this.numbers[level] === number) return;
    this.numbers[level] = number;
    this.known = level + 1;
    if (this.state === WatchState.found) this.enter(WatchState.seeking);
  }

  private noteTemplate({ template, templateDepth }: Report, instanceDepth: number): void {
    for (let level = 0; level < templateDepth; level++) this.template[level] = template[level];
    this.templateDepth = templateDepth;
    this.instanceDepth = instanceDepth;
    this.templateIsRead = false;
  }

  /** Some providers ignore GetDirectory on a parameter, so the last one goes to its parent. */
  private list(): void {
    const depth = Math.min(this.level, this.numbers.length - 1);
    this.ask(Command.getDirectory, Part.node, this.numbers, depth);
  }

  private readTemplate(): boolean {
    if (this.templateDepth === 0 || this.templateIsRead || this.templatesLeft === 0) return false;
    this.templateIsRead = true;
    this.templatesLeft--;
    this.ask(Command.getDirectory, Part.template, this.template, this.templateDepth);
    return true;
  }

  /** The path is confirmed and the parent listed. What remains depends on the element. */
  private conclude(): void {
    const { numbers, part } = this;
    if (part === Part.parameter && !this.hasValue && this.readTemplate()) return;
    this.enter(WatchState.found);
    if (part === Part.matrix) {
      this.ask(Command.getDirectory, part, numbers, numbers.length);
    } else if (part === Part.parameter && this.streamIdentifier !== NONE) {
      this.ask(Command.subscribe, part, numbers, numbers.length);
    } else {
      this.consumer.cancel(this.request);
      this.rest();
    }
  }

  private ask(command: number, part: Part, path: Int32Array, depth: number): void {
    const { request, consumer } = this;
    this.searchAt = NEVER;
    request.timing = this.state === WatchState.found ? consumer.recheckTiming : consumer.seekTiming;
    consumer.submit(request.ask(command, part).at(path, depth));
  }

  private rest(): void {
    const { retry, recheck } = this.consumer.settings;
    this.searchAt = this.consumer.now + (this.state === WatchState.found ? recheck : retry);
  }

  private deliver(value: Readonly<Value>): void {
    this.hasValue = true;
    this.listener.onValue?.(value);
  }

  private enter(state: WatchState): void {
    if (state === this.state) return;
    this.state = state;
    this.listener.onState(state);
  }
}
