import { isIPv4 } from "node:net";
import Bonjour from "bonjour-service";
import {
  type AnnounceOptions,
  type BrowseOptions,
  type Discovered,
  type Discovery,
  type DiscoveryTask,
  FIRST_QUERY_INTERVAL,
  instanceName,
  LAST_QUERY_INTERVAL,
  nameOnBox,
  textAfter,
} from "../../src/ports/discovery.ts";
import { attach, type Attachment, type Link } from "./interfaces.ts";
import { Groups } from "./network/groups.ts";
import { bindOutlet, type Hear } from "./network/sockets.ts";
import { type Follower, type Warn, watch } from "./network/watch.ts";

const GROUP = "224.0.0.251";
const PORT = 5353;
/** RFC 6762 §11. */
const HOPS = 255;
/** §10, in seconds. */
const ADDRESS_TTL = 120;
/** §8.3: an announcement is repeated after a second. */
const REPEAT_MS = 1000;
/** How long to listen for the names of others before choosing one. */
const SURVEY_MS = 750;

const IDLE: DiscoveryTask = { close: () => undefined };

export interface NodeDiscoveryOptions {
  /**
   * An address of this computer, an interface name, or `0.0.0.0` for all interfaces. On loopback,
   * which is the default, nothing is announced and nothing is found.
   */
  readonly bind?: string;
  /** The port on which a service really listens, if the host has moved it. */
  readonly portOf?: (service: string) => Promise<number | undefined> | number | undefined;
  /** Told when multicast DNS fails. */
  readonly warn?: (message: string) => void;
}

function parseType(serviceType: string): { type: string; protocol: "tcp" | "udp" } {
  const match = /^_([\w-]+)\._(tcp|udp)$/.exec(serviceType);
  if (!match) throw new Error(`"${serviceType}" is no service type. Write it like _ember._tcp.`);
  return { type: match[1], protocol: match[2] as "tcp" | "udp" };
}

function describe({ name, host, port, addresses = [], referer, txt }: Bonjour.Service): Discovered {
  // Of a device's several addresses, the one that it answered from is known to be reachable.
  const sender = referer?.address ?? host;
  const address = addresses.includes(sender) ? sender : (addresses.find(isIPv4) ?? sender);
  const entries = Object.entries((txt ?? {}) as Record<string, string | undefined>);
  const text = entries.filter(([key]) => key !== "").map(([key, value]) => [key, value ?? ""]);
  return { name, host, address, port, text: Object.fromEntries(text) as Discovered["text"] };
}

type ServiceRecord = ReturnType<Bonjour.Service["records"]>[number];

/** What the library has beneath its `publish`. */
interface Server {
  register(records: ServiceRecord[]): void;
  readonly mdns: { respond(records: ServiceRecord[], done?: () => void): void };
}

/**
 * The library's responder, on sockets that belong to one link and leave unicast to the computer's
 * own responder.
 */
class Responder {
  readonly library: Bonjour;
  private readonly groups: Groups;
  private readonly server: Server;
  private records: ServiceRecord[] = [];
  private repeat: NodeJS.Timeout | undefined;

  constructor(
    readonly link: Link,
    warn: Warn,
  ) {
    const socket = bindOutlet(link, PORT);
    socket.setMulticastTTL(HOPS);
    const hear: Hear = (bytes, from) => void socket.emit("message", bytes, from);
    this.groups = new Groups(attach(link.selector, 4), PORT, hear);
    const ready = { socket, bind: false, multicast: false } as Partial<Bonjour.ServiceConfig>;
    this.library = new Bonjour(ready, ({ message }: Error) =>
      warn(`Multicast DNS failed: ${message}.`),
    );
    this.server = (this.library as unknown as { server: Server }).server;
    this.groups.follow([link]);
    if (this.groups.join(GROUP)) return;
    this.close(false);
    throw new Error(`its group cannot be joined on ${link.selector}.`);
  }

  /**
   * The library's own `publish` lists the addresses of every interface, and on a conflict gives
   * up for good, with a stack trace on standard output.
   */
  publish(config: Bonjour.ServiceConfig, text: () => string[]): void {
    const nothing = (): void => undefined;
    const service = new Bonjour.Service({ ...config, disableIPv6: true }, nothing, nothing);
    const records = service.records().filter(({ type }) => type !== "A");
    records.push({ name: service.host, type: "A", ttl: ADDRESS_TTL, data: this.link.selector });
    // §10.2: with `flush`, caches drop what was said from an earlier address.
    this.records = records.map((record) => ({ ...record, flush: record.type !== "PTR" }));
    // The library reads a record each time that it answers, so an uptime in it stays true.
    for (const record of this.records.filter(({ type }) => type === "TXT")) {
      Object.defineProperty(record, "data", { get: text });
    }
    this.server.register(this.records);
    const announce = (): void => this.server.mdns.respond(this.records);
    announce();
    this.repeat = setTimeout(announce, REPEAT_MS);
  }

  close(saysGoodbye: boolean): void {
    const { library } = this;
    clearTimeout(this.repeat);
    this.groups.close();
    // The type stays listed, because other devices may have it too.
    const own = this.records.filter(({ name }) => !name.startsWith("_services."));
    if (!saysGoodbye || own.length === 0) return library.destroy();
    const goodbye = own.map((record) => ({ ...record, ttl: 0 }));
    this.server.mdns.respond(goodbye, () => library.destroy());
  }
}

/** Does a task on each link while that is up, and anew when it returns or changes its address. */
class OnEachLink implements DiscoveryTask, Follower {
  private readonly running = new Map<string, { responder: Responder; stop: () => void }>();
  private readonly unwatch: () => void;
  private lastFailure: string | undefined;

  /** `begin` returns what stops the task on that link. */
  constructor(
    private readonly attachment: Attachment,
    readonly warn: Warn,
    private readonly begin: (responder: Responder) => () => void,
  ) {
    this.unwatch = watch(attachment, this);
  }

  follow(links: readonly Link[]): void {
    for (const id of this.running.keys()) {
      if (!links.some((link) => link.id === id)) this.end(id, false);
    }
    for (const link of links.filter(({ id }) => !this.running.has(id))) {
      try {
        const responder = new Responder(link, this.warn);
        this.running.set(link.id, { responder, stop: this.begin(responder) });
      } catch (error) {
        const { message } = error as Error;
        if (message !== this.lastFailure) this.warn(`Multicast DNS failed: ${message}`);
        this.lastFailure = message;
      }
    }
  }

  /** Starts again everywhere. */
  restart(saysGoodbye = false): void {
    for (const id of this.running.keys()) this.end(id, saysGoodbye);
    this.follow(this.attachment.links());
  }

  close(): void {
    this.unwatch();
    for (const id of this.running.keys()) this.end(id, true);
  }

  private end(id: string, saysGoodbye: boolean): void {
    const task = this.running.get(id);
    this.running.delete(id);
    task?.stop();
    task?.responder.close(saysGoodbye);
  }
}

/** What the announcements of one host share. */
class Box {
  name: string | undefined;
  readonly announcements = new Set<Announcement>();
}

/** One instance of a service, under the same name on all links if it can be. */
class Announcement implements DiscoveryTask {
  private readonly links: OnEachLink;
  private attempt = 1;
  private port = 0;
  /** The host names that it has published, by which it knows its own voice from another link. */
  private readonly hosts = new Set<string>();
  private readonly since = performance.now();
  private closed = false;

  constructor(
    attachment: Attachment,
    warn: Warn,
    private readonly options: AnnounceOptions,
    port: Promise<number>,
    private readonly box: Box,
  ) {
    box.announcements.add(this);
    this.links = new OnEachLink(attachment, warn, (responder) => this.begin(responder));
    void port.then((real) => {
      this.port = real;
      if (real === 0) this.close();
      if (!this.closed) this.links.restart();
    });
  }

  close(): void {
    this.closed = true;
    this.box.announcements.delete(this);
    this.links.close();
  }

  /** The box has another name. */
  renew(): void {
    this.attempt = 1;
    this.links.restart(true);
  }

  private get name(): string {
    return instanceName(nameOnBox(this.options.name, this.box.name), this.attempt);
  }

  private begin(responder: Responder): () => void {
    const { library, link } = responder;
    const { port, options } = this;
    // The computer's own name belongs to its own responder. This one is unique without probing.
    const host = `cinderwire-${link.selector.replaceAll(".", "-")}-${port}.local`;
    const survey = library.find(parseType(options.type));
    const isRival = (other: Bonjour.Service): boolean =>
      other.name.toLowerCase() === this.name.toLowerCase() && !this.hosts.has(other.host);
    // Of two that have the same name, the lower gives way.
    const contest = (other: Bonjour.Service): void => {
      if (!isRival(other) || host > other.host) return;
      this.attempt++;
      this.links.restart();
    };
    const timer = setTimeout(() => {
      while (survey.services.some(isRival)) this.attempt++;
      this.hosts.add(host);
      const { name } = this;
      const config = { ...parseType(options.type), name, port, host };
      const text = (): string[] => textAfter(options, performance.now() - this.since);
      if (port !== 0) responder.publish(config, text);
      survey.on("up", contest).on("srv-update", contest);
    }, SURVEY_MS);
    return () => {
      clearTimeout(timer);
      survey.stop();
    };
  }
}

/** Reports each instance once, on however many links it is heard. */
function search(attachment: Attachment, warn: Warn, options: BrowseOptions): DiscoveryTask {
  /** By name, then by link in the order of hearing, what is known. */
  const known = new Map<string, Map<Link, Discovered>>();
  let closed = false;

  function note(name: string, link: Link, instance: Discovered | undefined): void {
    const heard = known.get(name) ?? new Map<Link, Discovered>();
    const before = [...heard.values()].at(0);
    if (instance) known.set(name, heard.set(link, instance));
    else if (heard.delete(link) && heard.size === 0) known.delete(name);
    const after = [...heard.values()].at(0);
    if (closed || after === before) return;
    if (after) options.onFound(after);
    else options.onLost?.(name);
  }

  const links = new OnEachLink(attachment, warn, ({ library, link }) => {
    const found = (service: Bonjour.Service): void => note(service.name, link, describe(service));
    const browser = library.find(parseType(options.type), found);
    browser.on("srv-update", found).on("txt-update", found);
    browser.on("down", ({ name }: Bonjour.Service) => note(name, link, undefined));
    let timer: NodeJS.Timeout;
    const askAfter = (interval: number): void => {
      timer = setTimeout(() => {
        askAfter(Math.min(2 * interval, LAST_QUERY_INTERVAL));
        browser.update();
        browser.expire();
      }, interval);
    };
    askAfter(FIRST_QUERY_INTERVAL);
    return () => {
      clearTimeout(timer);
      browser.stop();
      for (const { name } of browser.services) note(name, link, undefined);
    };
  });
  links.restart();
  return {
    close() {
      closed = true;
      links.close();
    },
  };
}

/** DNS-SD over IPv4, on `bonjour-service`. It opens no socket until it is given a task. */
export class NodeDiscovery implements Discovery {
  private readonly box = new Box();

  constructor(private readonly options: NodeDiscoveryOptions = {}) {}

  announce(options: AnnounceOptions): DiscoveryTask {
    return this.start(options.type, (attachment, warn) => {
      const moved = Promise.resolve(this.options.portOf?.(options.service));
      // A service whose port could not be opened has nothing to announce.
      const port = moved.then((real) => real ?? options.port).catch(() => 0);
      return new Announcement(attachment, warn, options, port, this.box);
    });
  }

  browse(options: BrowseOptions): DiscoveryTask {
    return this.start(options.type, (attachment, warn) => search(attachment, warn, options));
  }

  /** `NAME.local` is left to the computer's own responder. */
  setName(name: string): void {
    if (name === this.box.name) return;
    this.box.name = name;
    for (const announcement of this.box.announcements) announcement.renew();
  }

  private start(
    type: string,
    begin: (attachment: Attachment, warn: Warn) => DiscoveryTask,
  ): DiscoveryTask {
    const { bind = "127.0.0.1", warn = () => undefined } = this.options;
    parseType(type);
    const attachment = attach(bind, 4);
    return attachment.isLoopback ? IDLE : begin(attachment, warn);
  }
}
