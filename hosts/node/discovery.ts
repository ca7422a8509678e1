import type { EventEmitter } from "node:events";
import { isIPv4 } from "node:net";
import { hostname } from "node:os";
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
} from "../../src/ports/discovery.ts";
import { attach, type Attachment, wildcard } from "./interfaces.ts";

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

/**
 * Each task has a responder of its own, because the library withdraws the address records of all
 * its services along with any one of them.
 */
function openResponder(attachment: Attachment, warn: (message: string) => void): Bonjour {
  const onError = (error: Error): void => warn(`Multicast DNS failed: ${error.message}.`);
  // A socket that is bound to an interface's address hears no multicast.
  const socket = { bind: wildcard(4), interface: attachment.sendOn };
  const responder = new Bonjour(socket as Partial<Bonjour.ServiceConfig>, onError);
  // The library leaves a failure to bind unhandled, which would end the process.
  const { server } = responder as unknown as { server: { mdns: EventEmitter } };
  server.mdns.on("error", onError);
  return responder;
}

class Announcement implements DiscoveryTask {
  private closed = false;
  private readonly timer: NodeJS.Timeout;

  constructor(
    private readonly responder: Bonjour,
    private readonly onlyAddress: string | undefined,
    private readonly options: AnnounceOptions,
    port: Promise<number>,
  ) {
    const survey = responder.find(parseType(options.type));
    this.timer = setTimeout(() => {
      survey.stop();
      const taken = new Set(survey.services.map(({ name }) => name.toLowerCase()));
      let attempt = 1;
      while (taken.has(instanceName(options.name, attempt).toLowerCase())) attempt++;
      void port.then((real) => this.publish(instanceName(options.name, attempt), real));
    }, SURVEY_MS);
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    clearTimeout(this.timer);
    this.responder.unpublishAll(() => this.responder.destroy());
  }

  private publish(name: string, port: number): void {
    if (this.closed || port === 0) return;
    const { onlyAddress, options } = this;
    const service = this.responder.publish({
      ...parseType(options.type),
      name,
      port,
      host: `${hostname().split(".")[0]}.local`,
      txt: options.text,
      disableIPv6: true,
    });
    if (onlyAddress === undefined) return;
    // The library would list every interface, also those on which nothing listens.
    const all = service.records.bind(service);
    service.records = () => all().filter(({ type, data }) => type !== "A" || data === onlyAddress);
  }
}

class Search implements DiscoveryTask {
  private readonly browser: Bonjour.Browser;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly responder: Bonjour,
    options: BrowseOptions,
  ) {
    const found = (service: Bonjour.Service): void => options.onFound(describe(service));
    this.browser = responder.find(parseType(options.type), found);
    this.browser.on("srv-update", found);
    this.browser.on("txt-update", found);
    this.browser.on("down", (service: Bonjour.Service) => options.onLost?.(service.name));
    this.askAgain(FIRST_QUERY_INTERVAL);
  }

  close(): void {
    clearTimeout(this.timer);
    this.browser.stop();
    this.responder.destroy();
  }

  private askAgain(interval: number): void {
    this.timer = setTimeout(() => {
      this.askAgain(Math.min(2 * interval, LAST_QUERY_INTERVAL));
      this.browser.expire();
      this.browser.update();
    }, interval);
  }
}

/** DNS-SD over IPv4, on `bonjour-service`. It opens no socket until it is given a task. */
export class NodeDiscovery implements Discovery {
  constructor(private readonly options: NodeDiscoveryOptions = {}) {}

  announce(options: AnnounceOptions): DiscoveryTask {
    return this.start(options.type, (responder, { sendOn }) => {
      const moved = Promise.resolve(this.options.portOf?.(options.service));
      // A service whose port could not be opened has nothing to announce.
      const port = moved.then((real) => real ?? options.port).catch(() => 0);
      return new Announcement(responder, sendOn, options, port);
    });
  }

  browse(options: BrowseOptions): DiscoveryTask {
    return this.start(options.type, (responder) => new Search(responder, options));
  }

  private start(
    type: string,
    begin: (responder: Bonjour, attachment: Attachment) => DiscoveryTask,
  ): DiscoveryTask {
    const { bind = "127.0.0.1", warn = () => undefined } = this.options;
    parseType(type);
    const attachment = attach(bind, 4);
    return attachment.isLoopback ? IDLE : begin(openResponder(attachment, warn), attachment);
  }
}
