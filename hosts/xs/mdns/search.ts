import { decodeUtf8 } from "../../../src/bytes/utf8.ts";
import type { Alarm } from "../../../src/ports/clock.ts";
import type { Endpoint } from "../../../src/ports/datagram.ts";
import type { BrowseOptions, Discovered, TextRecord } from "../../../src/ports/discovery.ts";
import { FIRST_QUERY_INTERVAL, LAST_QUERY_INTERVAL } from "../../../src/ports/discovery.ts";
import { formatAddress } from "../../../src/ports/endpoint-text.ts";
import { type MessageReader, Section, SrvOffset } from "./reader.ts";
import type { Station, Task } from "./station.ts";
import { concat, counted, localName, type Name, query, question, RecordType } from "./writer.ts";

/** Of one message, and in memory. One that is not remembered is reported each time it is heard. */
const MAX_INSTANCES = 16;
const MAX_TEXT_PAIRS = 16;
const IPV4_BYTES = 4;

/** What one message says of an instance. */
interface News {
  isGone?: boolean;
  host?: string;
  port?: number;
  text?: TextRecord;
}

function readText({ bytes, dataAt, dataEnd }: MessageReader): TextRecord {
  const pairs: [string, string][] = [];
  for (let at = dataAt; at + bytes[at] < dataEnd; at += 1 + bytes[at]) {
    const [key, ...value] = decodeUtf8(bytes, at + 1, at + 1 + bytes[at]).split("=");
    if (key !== "" && pairs.length < MAX_TEXT_PAIRS) pairs.push([key, value.join("=")]);
  }
  return Object.fromEntries(pairs);
}

/** Of a device's several addresses, the one that it answered from is known to be reachable. */
function addressOf(host: string, message: MessageReader, sender: string): string {
  let first: string | undefined;
  for (message.rewind(); message.next();) {
    const { type, bytes, nameAt, dataAt, dataEnd } = message;
    const isAddress = type === RecordType.a && dataEnd - dataAt === IPV4_BYTES;
    if (!isAddress || message.textOf(nameAt).toLowerCase() !== host.toLowerCase()) continue;
    const address = bytes.subarray(dataAt, dataEnd).join(".");
    if (address === sender) return sender;
    first ??= address;
  }
  return first ?? sender;
}

/** Asks for a type of service, ever less often. Only a message about that type allocates. */
export class Search implements Task {
  private readonly alarm: Alarm;
  private readonly type: Name;
  private readonly query: Uint8Array;
  private readonly known = new Map<string, Discovered>();
  private interval = FIRST_QUERY_INTERVAL;
  private closed = false;

  constructor(
    private readonly station: Station,
    private readonly options: BrowseOptions,
  ) {
    this.type = localName(options.type);
    this.query = query([question(this.type, RecordType.ptr)]);
    this.alarm = station.clock.alarm(() => this.ask());
    station.add(this);
  }

  restart(): void {
    this.interval = FIRST_QUERY_INTERVAL;
    this.alarm.set(0);
  }

  close(): void {
    this.closed = true;
    this.alarm.close();
    this.station.remove(this);
  }

  hear(message: MessageReader, from: Endpoint): void {
    const all = message.isResponse ? this.gather(message) : undefined;
    if (!all) return;
    for (const [name, news] of all) if (!this.closed) this.learn(name, news, message, from);
  }

  private ask(): void {
    this.station.send(this.query);
    this.alarm.set(this.station.clock.now() + this.interval);
    this.interval = Math.min(2 * this.interval, LAST_QUERY_INTERVAL);
  }

  private gather(message: MessageReader): Map<string, News> | undefined {
    let all: Map<string, News> | undefined;
    while (message.next()) {
      const { section, type, nameAt, dataAt, ttl } = message;
      const at = type === RecordType.ptr ? dataAt : nameAt;
      if (section === Section.question || !message.isNamed(message.parentOf(at), this.type)) {
        continue;
      }
      const name = message.textOf(at, 1);
      const news = (all ??= new Map<string, News>()).get(name) ?? {};
      if (all.size < MAX_INSTANCES) all.set(name, news);
      if (ttl === 0) {
        news.isGone ||= type !== RecordType.txt;
      } else if (type === RecordType.txt) {
        news.text = readText(message);
      } else if (type === RecordType.srv && dataAt + SrvOffset.target < message.dataEnd) {
        news.port = message.word(dataAt + SrvOffset.port);
        news.host = message.textOf(dataAt + SrvOffset.target);
      }
    }
    return all;
  }

  private learn(name: string, news: News, message: MessageReader, from: Endpoint): void {
    const { known, options } = this;
    const before = known.get(name);
    if (news.isGone && news.host === undefined) {
      if (known.delete(name)) options.onLost?.(name);
      return;
    }
    const { host = before?.host, port = before?.port, text = before?.text ?? {} } = news;
    if (host === undefined || port === undefined) return news.text ? undefined : this.resolve(name);
    const isPlaced = before && news.host === undefined;
    const address = isPlaced ? before.address : addressOf(host, message, formatAddress(from));
    const found = { name, host, address, port, text };
    if (JSON.stringify(found) === JSON.stringify(before)) return;
    if (before || known.size < MAX_INSTANCES) known.set(name, found);
    options.onFound(found);
  }

  /** A responder may give an instance's name and leave the rest to be asked for. */
  private resolve(name: string): void {
    const instance = concat([counted([name]), this.type]);
    const types = [RecordType.srv, RecordType.txt];
    this.station.send(query(types.map((type) => question(instance, type))));
  }
}
