// Takes traffic apart for people: every fault has its offset in the input, and its cause.

import { Token } from "../../../src/ember/codec/ber/reader.ts";
import { Fault } from "../../../src/ember/codec/fault.ts";
import { MessageBuilder } from "../../../src/ember/codec/glow/decode.ts";
import type { Dtd } from "../../../src/ember/codec/glow/dtd.ts";
import { GLOW } from "../../../src/ember/codec/glow/glow-2-50.ts";
import type { GlowMessage } from "../../../src/ember/codec/glow/message.ts";
import { GlowReader } from "../../../src/ember/codec/glow/reader.ts";
import { DEFAULT_MAX_DEPTH, Part } from "../../../src/ember/codec/glow/vocabulary.ts";
import { GLOW_2_0, legacyDepth } from "../../../src/ember/codec/legacy/glow-2-0.ts";
import { CRC_BYTES, type Dialect, ESCAPE } from "../../../src/ember/codec/s101/format.ts";
import { FrameCommand, LEGACY, Variant } from "../../../src/ember/codec/s101/format.ts";
import { S101Reader } from "../../../src/ember/codec/s101/reader.ts";

export type Finding = { readonly offset: number } & (
  | { readonly type: "message"; readonly message: GlowMessage; readonly dtd: Dtd }
  | { readonly type: "fault"; readonly cause: string }
  | { readonly type: "frame"; readonly meaning: string }
);

const CAUSES: Readonly<Record<Fault, string>> = {
  [Fault.none]: "",
  [Fault.checksum]: "the frame's CRC is wrong",
  [Fault.cutFrame]: "the frame is cut short",
  [Fault.frameTooLong]: "the frame is too long",
  [Fault.header]: "the frame's header is incomplete, or of an unknown type, command or DTD",
  [Fault.cutMessage]: "the message ends inside a container",
  [Fault.encoding]: "a tag or a length is malformed",
  [Fault.overrun]: "an item reaches past the end of its container",
  [Fault.tooDeep]: "containers are nested too deeply",
  [Fault.path]: "an element's number or path is malformed",
};

const STRAY_PACKET = "the packet continues a message whose start is missing";

/** Deep enough for Glow 2.0, which takes more containers for each level. */
const MAX_DEPTH = legacyDepth(DEFAULT_MAX_DEPTH);

/** The DTD whose messages begin with this byte. */
export function dtdOf(firstByte: number): Dtd | undefined {
  return [GLOW, GLOW_2_0].find(({ layouts }) => layouts[Part.message].rules[0].tag === firstByte);
}

/** Reads unframed messages, one after another. `locate` turns an offset into one of the input. */
export function readMessages(bytes: Uint8Array, locate = (offset: number) => offset): Finding[] {
  const findings: Finding[] = [];
  const fault = (offset: number, cause: string): Finding[] => {
    findings.push({ type: "fault", offset: locate(offset), cause });
    return findings;
  };
  const reader = new GlowReader({ maxValueBytes: bytes.length, maxDepth: MAX_DEPTH });
  const builder = new MessageBuilder(reader);
  const { ber } = reader;

  for (let start = 0; start < bytes.length;) {
    const dtd = dtdOf(bytes[start]);
    if (!dtd) return fault(start, `0x${bytes[start].toString(16)} is not the tag of a Glow root`);
    ber.opensPrimitiveTags = dtd === GLOW_2_0;
    reader.reset(dtd);
    let message: GlowMessage | undefined;
    let fed = start;
    // Fed a byte at a time, the reader is idle exactly where the message ends.
    while (fed === start || !ber.idle) {
      if (fed === bytes.length) return fault(fed, CAUSES[Fault.cutMessage]);
      fed += reader.write(bytes, fed, fed + 1);
      for (let token = reader.next(); token !== Token.more; token = reader.next()) {
        // The reader is ahead of its input while it passes over a value that is too long.
        const reached = Math.min(start + ber.offset, fed);
        if (token === Token.fault) return fault(reached, CAUSES[ber.fault]);
        if (token === Token.unreadable) {
          const cause = `the ${reader.rule.name} is malformed, or of a type that does not fit`;
          fault(start + ber.offset - (ber.end - ber.start), cause);
        }
        message = builder.add(token) ?? message;
      }
    }
    if (message) findings.push({ type: "message", offset: locate(start), message, dtd });
    else fault(start, "the root holds nothing that Glow knows");
    start = fed;
  }
  return findings;
}

/** Reads S101 from input that may be split anywhere. */
export class FrameDecoder {
  private readonly reader = new S101Reader();
  private offset = 0;
  /** Where each byte of the open frame lies in the input, escapes left out. */
  private places: number[] = [];
  private noise = 0;
  private message: { bytes: number[]; places: number[]; dialect: Dialect } | undefined;

  constructor(private readonly onFinding: (finding: Finding) => void) {}

  add(bytes: Uint8Array): void {
    const { reader } = this;
    for (let at = 0; at < bytes.length;) {
      const wasInFrame = reader.inFrame;
      const isEscape = bytes[at] === ESCAPE && !reader.isCounting;
      const taken = reader.read(bytes, at, at + 1) - at;
      if (!wasInFrame && reader.inFrame) this.beginFrame();
      if (!wasInFrame && !reader.inFrame) this.noise++;
      else if (taken > 0 && !isEscape) this.places.push(this.offset);
      if (reader.ready) this.takeFrame();
      else if (reader.fault !== Fault.none) this.dropFrame();
      at += taken;
      this.offset += taken;
    }
  }

  finish(): void {
    this.reportNoise();
    if (this.reader.inFrame) this.fault(this.places[0], CAUSES[Fault.cutFrame]);
    this.dropMessage();
  }

  private beginFrame(): void {
    this.reportNoise();
    this.places = [];
  }

  private reportNoise(): void {
    const { noise } = this;
    const count = noise === 1 ? "1 byte lies" : `${noise} bytes lie`;
    if (noise > 0) this.fault(this.offset - noise, `${count} outside any frame`);
    this.noise = 0;
  }

  private dropFrame(): void {
    this.fault(this.places[0], CAUSES[this.reader.fault]);
    if (this.reader.lostPacket) this.message = undefined;
  }

  private dropMessage(): void {
    const places = this.message?.places;
    if (places) this.fault(places[0] ?? this.offset, "the message's last packet is missing");
    this.message = undefined;
  }

  private takeFrame(): void {
    const { command, dialect, bytes, start, variant } = this.reader;
    if (command === FrameCommand.packet) return this.takePacket();
    const meanings = {
      [FrameCommand.keepAliveRequest]: dialect === LEGACY ? "keep-alive" : "keep-alive request",
      [FrameCommand.keepAliveResponse]: "keep-alive response",
      [FrameCommand.providerState]: `provider state ${bytes[start] === 1 ? "active" : "passive"}`,
    };
    const meaning = meanings[command] + (variant === Variant.counted ? ", variant 2" : "");
    this.onFinding({ type: "frame", offset: this.places[0], meaning });
  }

  private takePacket(): void {
    const { bytes, start, end, dialect, variant, first, last } = this.reader;
    const isWhole = dialect === LEGACY && !first && !last && this.message?.dialect !== LEGACY;
    if (first || isWhole) {
      this.dropMessage();
      this.message = { bytes: [], places: [], dialect };
    }
    const { message, places } = this;
    if (!message) return start < end ? this.fault(places[0], STRAY_PACKET) : undefined;
    const stop = places.length - (variant === Variant.escaped ? CRC_BYTES + 1 : 0);
    message.bytes.push(...bytes.subarray(start, end));
    message.places.push(...places.slice(stop - (end - start), stop));
    if (!last && !isWhole) return;

    this.message = undefined;
    if (message.bytes.length === 0) {
      return this.onFinding({ type: "frame", offset: places[0], meaning: "empty packet" });
    }
    const locate = (offset: number): number =>
      message.places[offset] ?? places[stop] ?? this.offset;
    readMessages(Uint8Array.from(message.bytes), locate).forEach(this.onFinding);
  }

  private fault(offset: number, cause: string): void {
    this.onFinding({ type: "fault", offset, cause });
  }
}
