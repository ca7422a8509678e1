import { isWholeIn } from "../../../bytes/whole.ts";
import { settingsAt } from "../../../device/adjustable.ts";
import type { Clock } from "../../../ports/clock.ts";
import type { HttpExchange, HttpListenOptions, HttpReply } from "../../../ports/http.ts";
import type { HttpRequest, MessageStream } from "../../../ports/http.ts";
import type { Json } from "../../codec/json/parse.ts";
import { stringifyJson } from "../../codec/json/plain.ts";
import { Flag } from "../../engine/plan/flags.ts";
import { SERVICE } from "../../engine/plan/mistake.ts";
import type { Site } from "../site.ts";
import { waitingWebSocket } from "../tree/streams.ts";
import { topOf } from "../tree/top.ts";
import { JsonBody } from "./body.ts";
import { Exchange } from "./exchange.ts";
import { Reading } from "./get.ts";
import { logReply, watchLog } from "./log.ts";
import { put } from "./put.ts";
import { Code, Refusal, refuse } from "./refusal.ts";
import { emptyReply, JSON_TYPE, reply } from "./reply.ts";
import { findNamed, type Located, type Resource, type Upload, within } from "./resource.ts";
import { exportReply, Import } from "./settings.ts";
import { sameName, Target } from "./target.ts";

/** Addresses, and names that public DNS cannot answer for. */
const LOCAL_NAME = "^(\\[.*\\]|[0-9.]+|[^.]+|.*\\.local|.*\\.localhost)$";

/**
 * Refuses a request that a browser makes for another site's page. Browsers name the page's origin
 * on every write and every WebSocket. That it equals the Host is not enough, since a site can point
 * its own name at the device, so the name must also be local or listed.
 */
function requireOwnOrigin(request: HttpRequest, hostNames: readonly string[]): void {
  const origin = request.header("origin");
  if (origin === undefined) return;
  const host = request.header("host") ?? "";
  if (!sameName(origin, `http://${host}`) && !sameName(origin, `https://${host}`)) {
    refuse(Code.forbidden, "Pages from other origins may not use this device.");
  }
  const name = host.replace(new RegExp(":\\d*$"), "");
  if (new RegExp(LOCAL_NAME, "i").test(name)) return;
  if (hostNames.some((listed) => sameName(listed, name))) return;
  refuse(Code.forbidden, "The device does not know this name. Use its address, or set hostNames.");
}

/** The page is one file. It may talk to its device and nothing else, and no site may frame it. */
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; " +
  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

function pageReply(gzipped: Uint8Array): HttpReply {
  return reply(Code.ok, "text/html; charset=utf-8", [gzipped], {
    "content-encoding": "gzip",
    "content-length": String(gzipped.length),
    "content-security-policy": POLICY,
  });
}

const SAFE_MODE = "This box is in safe mode, because it failed to start several times in a row.";
const SAFE_MODE_PAGE =
  `${SAFE_MODE}\nOnly its network, its log and updates are running.\n\n` +
  "To see why: cinderwire logs ADDRESS\n" +
  "To mend it: cinderwire update, with firmware that works\n" +
  "To try the present firmware again: switch the box off and on\n";

/** Whether the path is this one name, beside `/WebXi`. */
function isAt({ names }: Target, name: string): boolean {
  return names.length === 1 && sameName(names[0], name);
}

function allowOnly(methods: string): never {
  const refusal = new Refusal(Code.methodNotAllowed, "The node does not take this method.");
  refusal.allow = methods;
  throw refusal;
}

const MAX_SYNC_ID = 2 ** 31 - 1;

function syncIdOf(target: Target): number | undefined {
  const text = target.get("Sync");
  if (text === undefined) return undefined;
  const id = Number(text);
  if (isWholeIn(id, 1, MAX_SYNC_ID)) return id;
  return refuse(Code.badRequest, `Sync takes a number from 1 to ${MAX_SYNC_ID}.`);
}

function refuseMethod(resource: Resource): never {
  const post = resource.create || resource.upload ? ", POST" : "";
  return allowOnly(`GET, PUT${post}${resource.remove ? ", DELETE" : ""}`);
}

function sizeOf(request: HttpRequest): number | undefined {
  const length = request.header("content-length");
  return length === undefined ? undefined : Number(length);
}

function askForPassword(): never {
  return refuse(Code.unauthorized, "The device has a password. Add the keyword Password.");
}

/** The command protocol (chapter 3): admits a request, finds its node and carries it out. */
export class RestServer implements HttpListenOptions {
  readonly service = SERVICE;
  readonly port: number | undefined;
  readonly streams: number;
  readonly clock: Clock;

  constructor(private readonly site: Site) {
    this.port = site.plan.options.port;
    this.streams = site.plan.limits.streams;
    this.clock = site.host.clock;
  }

  onRequest(request: HttpRequest): HttpExchange {
    let syncId: number | undefined;
    const begin = (): Upload | HttpReply => {
      const target = this.admit(request);
      const trusted = this.isTrusted(request, target);
      if (trusted) syncId = syncIdOf(target);
      return this.route(request, target, trusted);
    };
    return new Exchange(
      begin,
      (error) => this.explain(error),
      ({ status }) => {
        if (syncId === undefined || status >= Code.badRequest) return;
        this.site.hub.sync(syncId, this.site.readOnly ? request.address : undefined);
      },
    );
  }

  onUpgrade(request: HttpRequest): HttpReply | ((socket: MessageStream) => void) {
    try {
      const target = this.admit(request);
      if (!this.isTrusted(request, target)) askForPassword();
      if (isAt(target, "log")) return watchLog(this.site, target);
      const { hub } = this.site;
      const stream = waitingWebSocket(this.site, target.names, request.address);
      return (socket) => hub.open(stream, socket);
    } catch (error) {
      return this.explain(error);
    }
  }

  private admit(request: HttpRequest): Target {
    const { counters, time, plan, host } = this.site;
    counters.requests++;
    time.follow();
    requireOwnOrigin(request, plan.options.hostNames ?? []);
    const target = new Target(request.target);
    if (!host.safeMode || target.names.length === 0 || isAt(target, "log")) return target;
    return refuse(Code.unavailable, `${SAFE_MODE} See /log.`);
  }

  /** False for a client that gives no password. A wrong one is refused outright (§3.5.5). */
  private isTrusted(request: HttpRequest, target: Target): boolean {
    const { password, counters } = this.site;
    const guess = target.get("Password");
    if (!password?.isSet) return true;
    if (guess === undefined) return false;
    const { guesses } = password;
    const now = this.clock.now();
    if (guesses.allows(request, now)) {
      if (password.matches(guess)) {
        guesses.wasRight(request);
        return true;
      }
      guesses.wasWrong(request, guess, now);
      counters.wrongPasswords++;
    } else if (guess !== guesses.lastGuess) {
      refuse(Code.tooManyRequests, "Too many passwords were wrong. Try again in a second.");
    }
    return refuse(Code.unauthorized, "The password is wrong.");
  }

  private route(request: HttpRequest, target: Target, trusted: boolean): Upload | HttpReply {
    const { site } = this;
    const { method } = request;
    if (target.names.length === 0 && method === "GET") return this.page();
    if (!sameName(target.names[0] ?? "", "WebXi")) return this.beside(request, target, trusted);
    if (!trusted && method !== "GET") askForPassword();
    const { node, missing } = this.locate(request, target, trusted);
    const { resource } = node;
    const size = sizeOf(request);
    if (method === "POST" && resource.upload) return resource.upload(target, missing, size);
    if (missing.length > 0) refuse(Code.notFound, `${node.path} has no such node.`);

    const action = target.get("Action");
    if (action === undefined && target.get("Argument") !== undefined) {
      refuse(Code.badRequest, "Argument needs an Action.");
    }
    if (action !== undefined && method !== "PUT") refuseMethod(resource);
    if (method === "GET") {
      const reading = new Reading(target, site.flags, trusted, site.plan.asMeter);
      return reading.reply(node, target.has("Indent"));
    }
    if (method === "DELETE" && resource.remove) {
      resource.remove();
      return emptyReply(Code.ok);
    }
    if (method !== "PUT" && !(method === "POST" && resource.create)) refuseMethod(resource);
    return new JsonBody(site.plan.limits, size, (body) => this.write(request, target, body));
  }

  /** The two routes that are not WebXi's own. */
  private beside(request: HttpRequest, target: Target, trusted: boolean): Upload | HttpReply {
    const { site } = this;
    const { method } = request;
    if (isAt(target, "log")) {
      if (!trusted) askForPassword();
      return method === "GET" ? logReply(site, target) : allowOnly("GET");
    }
    // Asking this way lets the bundler leave the route out of a locked device's firmware.
    if (settingsAt(site.plan.model, "name") && isAt(target, "settings")) {
      if (!trusted) askForPassword();
      if (method === "GET") return exportReply(site);
      if (method !== "PUT") allowOnly("GET, PUT");
      return new Import(site, sizeOf(request), () => this.readmit(target));
    }
    return refuse(Code.notFound, "Try /WebXi.");
  }

  /** The password was right when the request began, so this is no guess. */
  private readmit(target: Target): void {
    const { password } = this.site;
    if (!password?.isSet || password.matches(target.get("Password") ?? "")) return;
    refuse(Code.unauthorized, "The password has changed.");
  }

  /** The body may have been long in coming, so the password and the node are looked at afresh. */
  private write(request: HttpRequest, target: Target, body: Json | undefined): HttpReply {
    this.readmit(target);
    const { node, missing } = this.locate(request, target, true);
    if (missing.length > 0) refuse(Code.notFound, `${node.path} has no such node.`);
    if (request.method === "POST") {
      return node.resource.create?.(body) ?? refuseMethod(node.resource);
    }
    const action = target.get("Action");
    if (action === undefined) return put(node, body);

    const args = target.all("Argument");
    const own = findNamed(node.resource.actions?.(), action);
    if (own) return own.run(args, body);
    if (sameName(action, "SetFlag")) this.site.flags.set(node, args[0] ?? "");
    else if (sameName(action, "Log")) this.site.log(args[0] ?? "");
    else refuse(Code.methodNotAllowed, `${node.path} has no such action. See its metadata.`);
    return emptyReply(Code.ok);
  }

  /** The last node on a path that exists, and the names that remain. */
  private locate(
    { address }: HttpRequest,
    { names }: Target,
    trusted: boolean,
  ): { node: Located; missing: string[] } {
    let node: Located = { resource: topOf(this.site, address), path: "/WebXi" };
    let depth = 1;
    for (; depth < names.length; depth++) {
      const child = findNamed(node.resource.children?.(), names[depth]);
      if (!child) break;
      node = within(node, child);
    }
    const visible = depth === names.length && node.resource.flags & Flag.AlwaysVisible;
    if (!trusted && !visible) askForPassword();
    return { node, missing: names.slice(depth) };
  }

  private page(): HttpReply {
    const { plan, host } = this.site;
    if (host.safeMode) return reply(Code.ok, "text/plain; charset=utf-8", [SAFE_MODE_PAGE]);
    const page = plan.options.page === false ? undefined : host.http?.page?.();
    return page ? pageReply(page) : refuse(Code.notFound, "This device has no page. Try /WebXi.");
  }

  private explain(error: unknown): HttpReply {
    const { code, message, uri, partial, allow } =
      error instanceof Refusal ? error : this.site.failure(error);
    if (code !== Code.internalError) this.site.counters.refusedRequests++;
    const body = { Partial: uri === undefined ? undefined : partial, URI: uri, Error: message };
    const headers: Record<string, string> = {};
    if (code === Code.methodNotAllowed) headers.allow = allow;
    if (code === Code.tooManyRequests) headers["retry-after"] = "1";
    return reply(code, JSON_TYPE, [stringifyJson(body)], headers);
  }
}
