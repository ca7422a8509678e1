import { type Alarm, NEVER } from "../../../src/ports/clock.ts";
import type { Endpoint } from "../../../src/ports/datagram.ts";
import { type AnnounceOptions, instanceName } from "../../../src/ports/discovery.ts";
import { readIpv4 } from "../../../src/ports/endpoint-text.ts";
import { type MessageReader, Section, SrvOffset } from "./reader.ts";
import type { Station, Task } from "./station.ts";
import { concat, counted, localName, type Name, query, question } from "./writer.ts";
import { record, RecordType, response, words } from "./writer.ts";

// These figures are those of RFC 6762, §6 and §8 to §10. Times are in ms, and TTLs in seconds.
const PROBES = 3;
const PROBE_INTERVAL = 250;
const ANNOUNCEMENTS = 2;
const ANSWER_INTERVAL = 1000;
const MIN_ANSWER_DELAY = 20;
const ANSWER_DELAY_SPREAD = 100;
const QUICK_RENAMES = 15;
const SLOW_RENAME_DELAY = 5000;
const HOST_TTL = 120;
const OTHER_TTL = 4500;

/** RFC 6763 §9: the name under which every type of service is listed. */
const ALL_TYPES = "_services._dns-sd._udp";
/** The bitmap of an NSEC record that says that a host has an A record and no other. */
const ONLY_IPV4 = Object.freeze([0, 1, 0x40]);

/** All that is said under one name and at one address. */
class Claim {
  readonly allTypes = localName(ALL_TYPES);
  readonly type: Name;
  readonly instance: Name;
  readonly host: Name;
  readonly address: number;
  readonly probe: Uint8Array;
  readonly answer: Uint8Array;
  readonly goodbye: Uint8Array;

  constructor({ type, name, port, text = {} }: AnnounceOptions, attempt: number, address: string) {
    const service = (this.type = localName(type));
    const instance = (this.instance = localName(`${instanceName(name, attempt)}.${type}`));
    // A host name that is made of the address is unique, and needs no probing.
    const host = (this.host = localName(`cinderwire-${address.split(".").join("-")}`));
    this.address = readIpv4(address);

    const pairs = Object.entries(text).map(([key, value]) => `${key}=${value}`);
    const txt = counted(pairs.length > 0 ? pairs : [""]);
    const srv = concat([words(0, 0, port), host]);
    const pointer = (ttl: number): Uint8Array => record(service, RecordType.ptr, ttl, instance);
    const own = [
      record(instance, RecordType.txt, OTHER_TTL, txt),
      record(instance, RecordType.srv, HOST_TTL, srv),
    ];
    this.probe = query([question(instance, RecordType.any)], own);
    this.goodbye = response([pointer(0)]);
    this.answer = response([
      pointer(OTHER_TTL),
      ...own,
      record(host, RecordType.a, HOST_TTL, Uint8Array.from(address.split("."), Number)),
      record(host, RecordType.nsec, HOST_TTL, concat([host, ONLY_IPV4])),
      record(this.allTypes, RecordType.ptr, OTHER_TTL, service),
    ]);
  }
}

/**
 * Probes for a name, announces it, and answers for it. Every answer is the same message, so once
 * it has its name it allocates nothing.
 */
export class Announcement implements Task {
  private readonly alarm: Alarm;
  private claim: Claim | undefined = undefined;
  private attempt = 1;
  /** Counts the probes, and then the announcements. */
  private step = 0;
  private answeredAt = -NEVER;
  private dueAt = NEVER;

  constructor(
    private readonly station: Station,
    private readonly options: AnnounceOptions,
  ) {
    this.alarm = station.clock.alarm(() => this.turn());
    station.add(this);
  }

  restart(): void {
    this.claim = undefined;
    this.probeIn(0);
  }

  close(): void {
    if (this.claim && this.step > PROBES) this.station.send(this.claim.goodbye);
    this.claim = undefined;
    this.alarm.close();
    this.station.remove(this);
  }

  hear(message: MessageReader, from: Endpoint): void {
    const { claim } = this;
    let isListed = false;
    let isAsked = false;
    while (claim && message.next()) {
      const { section, type, nameAt, dataAt, ttl } = message;
      if (section === Section.question) {
        isListed ||= message.isNamed(nameAt, claim.type);
        isAsked ||= message.isNamed(nameAt, claim.instance) || message.isNamed(nameAt, claim.host);
        isAsked ||= message.isNamed(nameAt, claim.allTypes);
      } else if (type === RecordType.srv && this.isRival(message, claim)) {
        return this.contest(message, claim, from);
      } else if (isListed && type === RecordType.ptr && ttl >= OTHER_TTL / 2) {
        // §7.1: the one who asks knows of this instance already.
        isListed = !message.isNamed(dataAt, claim.instance);
      }
    }
    if ((isListed || isAsked) && !message.isResponse) this.answer(ANSWER_INTERVAL);
  }

  private isRival(message: MessageReader, { instance, host }: Claim): boolean {
    const { isResponse, section, ttl, nameAt, dataAt } = message;
    const isClaimed = isResponse ? ttl > 0 : section === Section.authority;
    if (!isClaimed || !message.isNamed(nameAt, instance)) return false;
    const hasPort = message.word(dataAt + SrvOffset.port) === this.options.port;
    return !hasPort || !message.isNamed(dataAt + SrvOffset.target, host);
  }

  /** Another device has the name, or is probing for it. */
  private contest(message: MessageReader, { address }: Claim, from: Endpoint): void {
    if (this.step > PROBES) {
      if (message.isResponse) this.probeIn(0);
      else this.answer(PROBE_INTERVAL);
    } else if (message.isResponse) {
      this.claim = undefined;
      this.probeIn(++this.attempt > QUICK_RENAMES ? SLOW_RENAME_DELAY : 0);
    } else {
      // §8.2: of two that probe at once, the lower waits, and then finds the name taken.
      const port = message.word(message.dataAt + SrvOffset.port);
      const lead = this.options.port - port || address - (from.word3 >>> 0);
      if (lead < 0) this.probeIn(ANSWER_INTERVAL);
    }
  }

  private probeIn(delay: number): void {
    this.step = 0;
    this.alarm.set((this.dueAt = this.station.clock.now() + delay));
  }

  /** The delay differs from device to device, so that their answers do not collide. */
  private answer(interval: number): void {
    if (!this.claim || this.step <= PROBES) return;
    const delay = MIN_ANSWER_DELAY + (this.claim.address % ANSWER_DELAY_SPREAD);
    const earliest = Math.max(this.station.clock.now() + delay, this.answeredAt + interval);
    this.alarm.set((this.dueAt = Math.min(this.dueAt, earliest)));
  }

  private turn(): void {
    const { station } = this;
    const address = this.claim ? undefined : station.address();
    if (address) this.claim = new Claim(this.options, this.attempt, address);
    if (!this.claim) return this.probeIn(ANSWER_INTERVAL);

    const now = station.clock.now();
    const isProbe = this.step < PROBES;
    station.send(isProbe ? this.claim.probe : this.claim.answer);
    if (!isProbe) this.answeredAt = now;
    this.step = Math.min(this.step + 1, PROBES + ANNOUNCEMENTS);
    const next = now + (isProbe ? PROBE_INTERVAL : ANSWER_INTERVAL);
    this.alarm.set((this.dueAt = this.step < PROBES + ANNOUNCEMENTS ? next : NEVER));
  }
}
