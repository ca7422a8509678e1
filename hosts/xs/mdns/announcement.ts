import type { Endpoint } from "../../../src/ports/datagram.ts";
import { type AnnounceOptions, instanceName, nameOnBox } from "../../../src/ports/discovery.ts";
import { textAfter, UPTIME_DIGITS } from "../../../src/ports/discovery.ts";
import { readIpv4 } from "../../../src/ports/endpoint-text.ts";
import { type Claim, Claimant } from "./claimant.ts";
import { addressRecords, HOST_TTL, HostName } from "./host-name.ts";
import { type MessageReader, Section, SrvOffset } from "./reader.ts";
import type { Station } from "./station.ts";
import { concat, counted, localName, type Name, record } from "./writer.ts";
import { RecordType, response, words } from "./writer.ts";

/** RFC 6762 §10, in seconds. */
const OTHER_TTL = 4500;
const DIGIT_ZERO = 0x30;

/** RFC 6763 §9: the name under which every type of service is listed. */
const ALL_TYPES = /* @__PURE__ */ Object.freeze(Array.from(localName("_services._dns-sd._udp")));

class InstanceClaim implements Claim {
  readonly type: Name;
  readonly name: Name;
  private readonly message: Uint8Array;

  /** `since` is when the announcement was asked for. */
  constructor(
    private readonly options: AnnounceOptions,
    private readonly since: number,
    label: string,
    readonly host: Name,
    readonly address: number,
  ) {
    this.type = localName(options.type);
    this.name = localName(`${label}.${options.type}`);
    const [txt, srv] = this.proposed();
    const listing = record(ALL_TYPES, RecordType.ptr, OTHER_TTL, this.type);
    const addresses = addressRecords(host, address);
    // The text comes last, so that the message ends with the digits of any uptime.
    this.message = response([this.pointer(OTHER_TTL), srv, ...addresses, listing, txt]);
  }

  proposed(): Uint8Array[] {
    const { name, host, options } = this;
    const pairs = textAfter(options, 0);
    return [
      record(name, RecordType.txt, OTHER_TTL, counted(pairs.length > 0 ? pairs : [""])),
      record(name, RecordType.srv, HOST_TTL, concat([words(0, 0, options.port), host])),
    ];
  }

  answer(now: number): Uint8Array {
    const { message, options, since } = this;
    if (options.uptime === undefined) return message;
    let rest = Math.floor(options.uptime + (now - since) / 1000);
    for (let place = 1; place <= UPTIME_DIGITS; place++, rest = Math.floor(rest / 10)) {
      message[message.length - place] = DIGIT_ZERO + (rest % 10);
    }
    return message;
  }

  goodbye(): Uint8Array {
    return response([this.pointer(0)]);
  }

  private pointer(ttl: number): Uint8Array {
    return record(this.type, RecordType.ptr, ttl, this.name);
  }
}

/** One instance of a service. Once it has its name it allocates nothing. */
export class Announcement extends Claimant<InstanceClaim> {
  private readonly since: number;

  constructor(
    station: Station,
    private readonly options: AnnounceOptions,
  ) {
    super(station);
    this.since = station.clock.now();
    station.add(this);
  }

  hear(message: MessageReader, from: Endpoint): void {
    const { claim } = this;
    let isListed = false;
    let isAsked = false;
    while (claim && message.next()) {
      const { section, type, nameAt, dataAt, ttl } = message;
      if (section === Section.question) {
        isListed ||= message.isNamed(nameAt, claim.type);
        isAsked ||= message.isNamed(nameAt, claim.name) || message.isNamed(nameAt, ALL_TYPES);
        isAsked ||= !this.station.host && message.isNamed(nameAt, claim.host);
      } else if (type === RecordType.srv && this.isClaimed(message, claim)) {
        const portLead = this.options.port - message.word(dataAt + SrvOffset.port);
        if (portLead === 0 && message.isNamed(dataAt + SrvOffset.target, claim.host)) continue;
        return this.contest(message, portLead || claim.address - (from.word3 >>> 0));
      } else if (isListed && type === RecordType.ptr && ttl >= OTHER_TTL / 2) {
        // §7.1: the one who asks knows of this instance already.
        isListed = !message.isNamed(dataAt, claim.name);
      }
    }
    if ((isListed || isAsked) && !message.isResponse) this.answer();
  }

  protected stake(): InstanceClaim | undefined {
    const { station, options, since, attempt } = this;
    if (station.name ?? station.defaultName) {
      const { won } = (station.host ??= new HostName(station));
      if (!won) return undefined;
      const label = instanceName(nameOnBox(options.name, station.name, won.label), attempt);
      return new InstanceClaim(options, since, label, won.name, won.address);
    }
    const address = station.address();
    if (!address) return undefined;
    // A host name that is made of the address is unique, and needs no probing.
    const host = localName(`cinderwire-${address.split(".").join("-")}`);
    const label = instanceName(options.name, attempt);
    return new InstanceClaim(options, since, label, host, readIpv4(address));
  }
}
