import type { Endpoint } from "../../../src/ports/datagram.ts";
import { readIpv4 } from "../../../src/ports/endpoint-text.ts";
import { type Claim, Claimant } from "./claimant.ts";
import { HeaderOffset, type MessageReader, Section } from "./reader.ts";
import { PORT, type Station } from "./station.ts";
import { concat, localName, type Name, oneShotResponse, record } from "./writer.ts";
import { RecordType, response, words } from "./writer.ts";

/** RFC 6762 §10, in seconds. */
export const HOST_TTL = 120;

/** The bitmap of an NSEC record that says that a host has an A record and no other. */
const ONLY_IPV4 = Object.freeze([0, 1, 0x40]);
const IPV4_BYTES = 4;
const TYPE_AND_CLASS_BYTES = 4;

function bytesOf(address: number): Uint8Array {
  return Uint8Array.from(words(address >>> 16, address));
}

export function addressRecords(host: Name, address: number): Uint8Array[] {
  return [
    record(host, RecordType.a, HOST_TTL, bytesOf(address)),
    record(host, RecordType.nsec, HOST_TTL, concat([host, ONLY_IPV4])),
  ];
}

class HostClaim implements Claim {
  readonly name: Name;
  readonly oneShot: Uint8Array;
  private readonly message: Uint8Array;

  constructor(
    readonly label: string,
    readonly address: number,
  ) {
    this.name = localName(label);
    this.oneShot = oneShotResponse(this.name, RecordType.a, bytesOf(address));
    this.message = response(addressRecords(this.name, address));
  }

  proposed(): Uint8Array[] {
    return addressRecords(this.name, this.address).slice(0, 1);
  }

  answer(): Uint8Array {
    return this.message;
  }

  goodbye(): Uint8Array {
    return response([record(this.name, RecordType.a, 0, bytesOf(this.address))]);
  }
}

/** Answers to `NAME.local`, or to `NAME-2.local` if another box with the same image has that. */
export class HostName extends Claimant<HostClaim> {
  constructor(station: Station) {
    super(station);
    station.add(this);
  }

  hear(message: MessageReader, from: Endpoint): void {
    const { claim } = this;
    if (claim && from.port !== PORT) return this.answerOneShot(message, from);
    let isAsked = false;
    while (claim && message.next()) {
      const { section, type, nameAt, dataAt, dataEnd } = message;
      const isAddress = type === RecordType.a && dataEnd - dataAt === IPV4_BYTES;
      if (section === Section.question) {
        isAsked ||= message.isNamed(nameAt, claim.name);
      } else if (isAddress && this.isClaimed(message, claim)) {
        const lead = claim.address - (message.word(dataAt) * 0x10000 + message.word(dataAt + 2));
        if (lead !== 0) return this.contest(message, lead);
      }
    }
    if (isAsked && !message.isResponse) this.answer();
  }

  protected stake(): HostClaim | undefined {
    const { station, attempt } = this;
    const address = station.address();
    const label = `${this.wanted}${attempt > 1 ? `-${attempt}` : ""}`;
    return address === undefined ? undefined : new HostClaim(label, readIpv4(address));
  }

  /** Announcements name the host, so they wait for it, and are silent while it is in doubt. */
  protected override onVerdict(): void {
    const { station, won } = this;
    station.restart(this);
    if (!won || this.attempt === 1) return;
    station.warn(`Another box is ${this.wanted}.local, so this one is ${won.label}.local.`);
  }

  private get wanted(): string | undefined {
    return this.station.name ?? this.station.defaultName;
  }

  /** §6.7: a plain resolver asks one question from another port, and takes only a direct reply. */
  private answerOneShot(message: MessageReader, from: Endpoint): void {
    const { won } = this;
    if (!won || from.isMulticast || !message.next()) return;
    const { section, bytes, start, type, nameAt, dataAt } = message;
    const { name, oneShot } = won;
    const length = name.length + TYPE_AND_CLASS_BYTES;
    const isPlainQuestion = section === Section.question && dataAt - nameAt === length;
    if (!isPlainQuestion || !message.isNamed(nameAt, name)) return;

    // It knows its reply by the id, and by the question down to the case of its letters.
    oneShot[HeaderOffset.id] = bytes[start + HeaderOffset.id];
    oneShot[HeaderOffset.id + 1] = bytes[start + HeaderOffset.id + 1];
    for (let at = 0; at < length; at++) oneShot[HeaderOffset.end + at] = bytes[nameAt + at];
    // An empty reply to the question for IPv6 spares the resolver its wait.
    const hasAnswer = type === RecordType.a || type === RecordType.any;
    oneShot[HeaderOffset.answers + 1] = hasAnswer ? 1 : 0;
    this.station.send(oneShot, hasAnswer ? oneShot.length : HeaderOffset.end + length, from);
  }
}
