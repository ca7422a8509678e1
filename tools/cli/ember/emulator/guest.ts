import { Token } from "../../../../src/ember/codec/ber/reader.ts";
import { MessageBuilder } from "../../../../src/ember/codec/glow/decode.ts";
import { encodeGlow } from "../../../../src/ember/codec/glow/encode.ts";
import type { GlowCommand, GlowConnection } from "../../../../src/ember/codec/glow/message.ts";
import type { GlowElement, GlowMessage } from "../../../../src/ember/codec/glow/message.ts";
import type { GlowValue } from "../../../../src/ember/codec/glow/message.ts";
import { Command, Disposition, GlowAccess } from "../../../../src/ember/codec/glow/vocabulary.ts";
import { Link } from "../../../../src/ember/engine/link.ts";
import type { Element } from "../../../../src/ember/service/client/element.ts";
import { type Alarm, NEVER } from "../../../../src/ports/clock.ts";
import type { Stream } from "../../../../src/ports/stream.ts";
import { directoryOf } from "./directory.ts";
import type { Emulator } from "./emulator.ts";
import { accepted, connect, resultOf } from "./rules.ts";
import { streamMessage } from "./streams.ts";

const MAX_VALUE_BYTES = 1 << 16;
const STREAM_INTERVAL = 80;
const STEPS_PER_TURN = 256;
const KEEP_ALIVE = { probeAfter: 4000, dropAfter: 30_000 };

/** One consumer of an emulator. It is read only while it takes what is sent to it. */
export class Guest {
  private readonly link: Link;
  private readonly builder: MessageBuilder;
  private readonly alarm: Alarm;
  private readonly replies: GlowMessage[] = [];
  /** What it has listed, and the streams that it has subscribed to. */
  private readonly listed = new Set<Element>();
  private readonly streams = new Set<Element>();
  private streamAt = NEVER;
  /** What has changed since it was last told: for a matrix, each target's disposition. */
  private readonly changed = new Map<Element, Map<number, number>>();

  constructor(
    private readonly emulator: Emulator,
    stream: Stream,
    serial: boolean,
  ) {
    const limits = { maxValueBytes: MAX_VALUE_BYTES, maxWriteBytes: MAX_VALUE_BYTES };
    const keepAlive = serial ? undefined : KEEP_ALIVE;
    this.link = new Link(
      { ...limits, serial, keepAlive },
      { badFrames: 0, badMessages: 0, slips: 0 },
    );
    this.builder = new MessageBuilder(this.link.reader);
    this.alarm = emulator.clock.alarm(() => this.turn());
    this.link.open(stream, emulator.clock.now());
    stream.watch(() => this.alarm.set(0));
    this.alarm.set(0);
  }

  close(): void {
    this.link.close();
    this.alarm.close();
    this.emulator.guests.delete(this);
  }

  private turn(): void {
    const { link } = this;
    const now = this.emulator.clock.now();
    link.tick(now);
    let steps = STEPS_PER_TURN;
    while (steps > 0 && link.flush() && this.step(now)) steps--;
    link.listen();
    const hasRoom = link.flush();
    const isBusy = steps === 0 && hasRoom;
    if (link.isSilent || (link.stream?.closed && !isBusy)) return this.close();
    this.alarm.set(isBusy ? now : Math.min(link.deadline, hasRoom ? this.streamAt : NEVER));
  }

  /** Returns false if there was nothing to do. */
  private step(now: number): boolean {
    const message = this.replies.shift() ?? this.takeChange() ?? this.takeStreams(now);
    if (message) {
      // The link frames whatever its writer holds, so a whole message can take its buffer's place.
      const bytes = encodeGlow(message, { padReals: true });
      Object.assign(this.link.writer.ber, { bytes, length: bytes.length });
      return true;
    }
    for (let token = this.link.next(); token !== Token.more; token = this.link.next()) {
      const request = this.builder.add(token);
      for (const element of request?.elements ?? []) this.obey(this.emulator.tree.root, element);
      if (request) return true;
    }
    return false;
  }

  private takeChange(): GlowMessage | undefined {
    for (const [element, targets] of this.changed) {
      this.changed.delete(element);
      const path = [...element.numbers];
      if (element.kind === "matrix") {
        const connections = Array.from(targets, ([target, disposition]) => {
          return { target, sources: [...(element.connections.get(target) ?? [])], disposition };
        });
        return { elements: [{ kind: "matrix", path, connections }] };
      }
      const { value, access } = element.contents;
      const contents = { value: access === GlowAccess.write ? undefined : value };
      return { elements: [{ kind: "parameter", path, contents }] };
    }
    return undefined;
  }

  private takeStreams(now: number): GlowMessage | undefined {
    if (now < this.streamAt) return undefined;
    this.streamAt = this.streams.size > 0 ? now + STREAM_INTERVAL : NEVER;
    const wanted = [...this.emulator.streams.values()].filter((members) =>
      members.some((member) => this.streams.has(member)),
    );
    return wanted.length > 0 ? streamMessage(wanted) : undefined;
  }

  private obey(parent: Element, request: GlowElement, inEcho = false): void {
    if (request.kind === "command") return this.command(parent, request, inEcho);
    const { path, number = -1 } = request;
    const element = path ? this.emulator.tree.at(path) : parent.child(number);
    if (!element || request.kind === "template") return;
    // emberplus-connection sends a command inside its cached copy, old value and connections too.
    const isEcho = !!request.children?.length && request.contents !== undefined;
    if (!isEcho && request.kind === "parameter" && request.contents?.value !== undefined) {
      this.set(element, request.contents.value);
    }
    if (!isEcho && request.kind === "matrix") this.route(element, request.connections ?? []);
    for (const child of request.children ?? []) this.obey(element, child, isEcho);
  }

  private command(element: Element, { number, invocation }: GlowCommand, isEcho: boolean): void {
    if (number === Command.getDirectory) {
      this.listed.add(element);
      this.replies.push(directoryOf(element, this.link.version, isEcho));
    } else if (number === Command.invoke && invocation?.invocationId !== undefined) {
      const success = element.kind === "function";
      const { invocationId } = invocation;
      this.replies.push({ invocationResult: { invocationId, success, result: resultOf(element) } });
    } else if (number === Command.subscribe) {
      this.listed.add(element);
      for (const each of element.subtree()) {
        if (each.contents.streamIdentifier !== undefined) this.streams.add(each);
      }
      if (this.streamAt === NEVER) this.streamAt = 0;
    } else if (number === Command.unsubscribe) {
      for (const each of element.subtree()) {
        this.streams.delete(each);
        this.listed.delete(each);
      }
    }
  }

  private set(parameter: Element, wanted: GlowValue): void {
    if (parameter.kind !== "parameter") return;
    const value = accepted(parameter, wanted);
    this.mark(parameter);
    if (value === undefined || parameter.type === "trigger") return;
    parameter.contents.value = value;
    if (parameter.contents.streamIdentifier !== undefined) return;
    for (const guest of this.emulator.guests) {
      const { listed } = guest;
      if (listed.has(parameter) || listed.has(parameter.parent as Element)) guest.mark(parameter);
    }
  }

  private route(matrix: Element, wishes: readonly GlowConnection[]): void {
    if (matrix.kind !== "matrix") return;
    const targets = new Set(matrix.targets);
    this.listed.add(matrix);
    for (const wish of wishes) {
      if (wish.target === undefined || !targets.has(wish.target)) continue;
      this.mark(matrix).set(wish.target, Disposition.tally);
      for (const target of connect(matrix, wish)) {
        for (const guest of this.emulator.guests) {
          if (guest.listed.has(matrix)) guest.mark(matrix).set(target, Disposition.modified);
        }
      }
    }
  }

  private mark(element: Element): Map<number, number> {
    const targets = this.changed.get(element) ?? new Map<number, number>();
    this.changed.set(element, targets);
    this.alarm.set(0);
    return targets;
  }
}
