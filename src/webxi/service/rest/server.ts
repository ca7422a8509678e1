import type { Clock } from "../../../ports/clock.ts";
import type { HttpExchange, HttpListenOptions, HttpReply } from "../../../ports/http.ts";
import type { HttpRequest, MessageStream } from "../../../ports/http.ts";
import type { Json } from "../../codec/json/parse.ts";
import { stringifyJson } from "../../codec/json/stringify.ts";
import { Flag } from "../../engine/plan/flags.ts";
import { SERVICE } from "../../engine/plan/mistake.ts";
import type { Site } from "../site.ts";
import { waitingWebSocket } from "../tree/streams.ts";
import { topOf } from "../tree/top.ts";
import { Exchange } from "./exchange.ts";
import { Reading } from "./get.ts";
import { JsonBody } from "./json-body.ts";
import { requireOwnOrigin } from "./origin.ts";
import { pageReply } from "./page.ts";
import { put } from "./put.ts";
import { Code, Refusal, refuse } from "./refusal.ts";
import { emptyReply, JSON_TYPE, reply } from "./reply.ts";
import { findNamed, type Located, type Resource, type Upload, within } from "./resource.ts";
import { sameName, Target } from "./target.ts";

const MAX_SYNC_ID = 2 ** 31 - 1;

function syncIdOf(target: Target): number | undefined {
  const text = target.get("Sync");
  if (text === undefined) return undefined;
  const id = Number(text);
  if (Number.isInteger(id) && id >= 1 && id <= MAX_SYNC_ID) return id;
  return refuse(Code.badRequest, `Sync takes a number from 1 to ${MAX_SYNC_ID}.`);
}

function refuseMethod(resource: Resource): never {
  const refusal = new Refusal(Code.methodNotAllowed, "The node does not take this method.");
  const post = resource.create || resource.upload ? ", POST" : "";
  refusal.allow = `GET, PUT${post}${resource.remove ? ", DELETE" : ""}`;
  throw refusal;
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
      const trusted = this.isTrusted(target);
      if (trusted) syncId = syncIdOf(target);
      return this.route(request, target, trusted);
    };
    return new Exchange(
      begin,
      (error) => this.explain(error),
      ({ status }) => {
        if (syncId !== undefined && status < Code.badRequest) this.site.hub.sync(syncId);
      },
    );
  }

  onUpgrade(request: HttpRequest): HttpReply | ((socket: MessageStream) => void) {
    try {
      const target = this.admit(request);
      if (!this.isTrusted(target)) askForPassword();
      const { hub } = this.site;
      const stream = waitingWebSocket(hub, target.names);
      return (socket) => hub.open(stream, socket);
    } catch (error) {
      return this.explain(error);
    }
  }

  private admit(request: HttpRequest): Target {
    const { counters, time, plan } = this.site;
    counters.requests++;
    time.follow();
    requireOwnOrigin(request, plan.options.hostNames ?? []);
    return new Target(request.target);
  }

  /** False for a client that gives no password. A wrong one is refused outright (§3.5.5). */
  private isTrusted(target: Target): boolean {
    const { password, counters } = this.site;
    const guess = target.get("Password");
    if (!password || guess === undefined) return !password;
    if (password.matches(guess)) return true;
    counters.wrongPasswords++;
    return refuse(Code.unauthorized, "The password is wrong.");
  }

  private route(request: HttpRequest, target: Target, trusted: boolean): Upload | HttpReply {
    const { site } = this;
    const { method } = request;
    if (target.names.length === 0 && method === "GET") return this.page();
    if (!sameName(target.names[0] ?? "", "WebXi")) refuse(Code.notFound, "Try /WebXi.");
    if (!trusted && method !== "GET") askForPassword();
    const { node, missing } = this.locate(target.names, trusted);
    const { resource } = node;
    const length = request.header("content-length");
    const size = length === undefined ? undefined : Number(length);
    if (method === "POST" && resource.upload) return resource.upload(target, missing, size);
    if (missing.length > 0) refuse(Code.notFound, `${node.path} has no such node.`);

    const action = target.get("Action");
    if (action === undefined && target.get("Argument") !== undefined) {
      refuse(Code.badRequest, "Argument needs an Action.");
    }
    if (action !== undefined && method !== "PUT") refuseMethod(resource);
    if (method === "GET") {
      return new Reading(target, site.flags, trusted, site.plan.asMeter).reply(node);
    }
    if (method === "DELETE" && resource.remove) {
      resource.remove();
      return emptyReply(Code.ok);
    }
    if (method !== "PUT" && !(method === "POST" && resource.create)) refuseMethod(resource);
    return new JsonBody(site.plan.limits, size, (body) => this.write(request, target, body));
  }

  /** The body may have been long in coming, so the password and the node are looked at afresh. */
  private write(request: HttpRequest, target: Target, body: Json | undefined): HttpReply {
    const { node, missing } = this.locate(target.names, this.isTrusted(target));
    if (missing.length > 0) refuse(Code.notFound, `${node.path} has no such node.`);
    if (request.method === "POST") {
      return node.resource.create?.(body, request.address) ?? refuseMethod(node.resource);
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
  private locate(names: readonly string[], trusted: boolean): { node: Located; missing: string[] } {
    let node: Located = { resource: topOf(this.site), path: "/WebXi" };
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
    const page = plan.options.page === false ? undefined : host.http?.page?.();
    return page ? pageReply(page) : refuse(Code.notFound, "This device has no page. Try /WebXi.");
  }

  private explain(error: unknown): HttpReply {
    const { code, message, uri, partial, allow } =
      error instanceof Refusal ? error : this.site.failure(error);
    if (code !== Code.internalError) this.site.counters.refusedRequests++;
    const body = { Partial: uri === undefined ? undefined : partial, URI: uri, Error: message };
    const headers = code === Code.methodNotAllowed ? { allow } : undefined;
    return reply(code, JSON_TYPE, [stringifyJson(body)], headers);
  }
}
