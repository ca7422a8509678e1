import { NONE } from "../../../bytes/bit-set.ts";
import { Value } from "../../../bytes/value.ts";
import { descendantId, type FunctionShape } from "../../../device/model/shape.ts";
import { type ParameterShape, ParameterType } from "../../../device/model/shape.ts";
import { CallState } from "../../../device/state/calls.ts";
import { checkValue, Origin, Status } from "../../../device/state/values.ts";
import type { HttpReply } from "../../../ports/http.ts";
import { type Json, parseJson } from "../../codec/json/parse.ts";
import { Code, refuse, requireAccepted } from "../rest/refusal.ts";
import { emptyReply, jsonReply } from "../rest/reply.ts";
import { type Action, findNamed, type Metadata } from "../rest/resource.ts";
import type { Site } from "../site.ts";
import { requirePermission } from "./element.ts";
import { describeParameter, readJson, valueFromJson } from "./values.ts";

/** An Argument is text. Where the parameter is not, it is read as JSON or as a choice's name. */
function fromText({ plan }: Site, shape: ParameterShape, text: string): Json {
  if (shape.type === ParameterType.string || findNamed(shape.choices, text)) return text;
  try {
    return parseJson(text, { depth: 1, values: plan.limits.requestValues });
  } catch {
    return text;
  }
}

/** A trigger, as an action on its parent. */
export class TriggerAction implements Action {
  readonly name: string;

  constructor(
    private readonly site: Site,
    private readonly shape: ParameterShape,
    private readonly id: number,
  ) {
    this.name = shape.name;
  }

  describe(): Metadata {
    return { Description: this.shape.description ?? "" };
  }

  run(): HttpReply {
    requirePermission(this.site, this.shape);
    requireAccepted(this.site.tree.write(this.id, new Value(), Origin.peer));
    return emptyReply(Code.ok);
  }
}

/** A function, as an action on its parent. */
export class FunctionAction implements Action {
  readonly name: string;

  constructor(
    private readonly site: Site,
    private readonly shape: FunctionShape,
    private readonly id: number,
  ) {
    this.name = shape.name;
  }

  describe(): Metadata {
    const { args } = this.shape.calls;
    const described = args.map((arg) => ({
      Name: arg.name,
      Description: arg.description,
      ...describeParameter(this.site.plan, arg),
    }));
    return {
      Description: this.shape.description ?? "",
      Argument: args.map(({ name }) => name).join(",") || undefined,
      Arguments: args.length > 0 ? described : undefined,
    };
  }

  run(texts: readonly string[], body: Json | undefined): HttpReply {
    const { site, shape } = this;
    const { tree, hub } = site;
    requirePermission(site, shape);
    if (!tree.isOnline(this.id)) requireAccepted(Status.offline);
    const values = this.argumentValues(texts, body);
    const calls = tree.calls(shape);
    const call = calls.reserve(this.id, hub.subscriber);
    if (call === NONE) refuse(Code.unavailable, "The action is busy, or has no handler.");

    const idOf = (part: ParameterShape): number => descendantId(shape.calls, call, part);
    shape.calls.args.forEach((arg, at) => tree.write(idOf(arg), values[at], Origin.application));
    calls.run(call, 0);
    const state = calls.stateOf(call);
    if (state === CallState.deferred) {
      hub.awaitCall();
      return emptyReply(Code.accepted);
    }
    const result = new Map(
      shape.calls.result.map((part) => [part.name, readJson(site.plan, tree, idOf(part))]),
    );
    calls.release(call);
    if (state === CallState.failed) {
      refuse(Code.forbidden, "The device did not perform the action.");
    }
    return result.size > 0 ? jsonReply(Code.ok, result) : emptyReply(Code.ok);
  }

  /** From Argument keywords in order, or by name from an object in the body. */
  private argumentValues(texts: readonly string[], body: Json | undefined): Readonly<Value>[] {
    const { args } = this.shape.calls;
    const usage = `${this.name} takes ${args.map(({ name }) => name).join(", ") || "no argument"}.`;
    const members = body ?? new Map<string, Json>();
    if (texts.length > args.length || !(members instanceof Map)) refuse(Code.badRequest, usage);
    const given = new Map(texts.map((text, at) => [args[at], fromText(this.site, args[at], text)]));
    for (const [name, json] of members) {
      given.set(findNamed(args, name) ?? refuse(Code.badRequest, usage), json);
    }
    return args.map((arg) => {
      const json = given.get(arg);
      if (json === undefined) {
        return arg.hasDefault || arg.nullable ? arg.initial[0] : refuse(Code.badRequest, usage);
      }
      const value = valueFromJson(this.site.plan, arg, json);
      requireAccepted(checkValue(arg, value));
      return value;
    });
  }
}
