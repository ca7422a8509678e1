import { memberName } from "../../../src/bytes/enumeration.ts";
import { hexOf } from "../../../src/ember/codec/display/display.ts";
import { StreamFormat } from "../../../src/ember/codec/glow/stream-format.ts";
import { Command, Disposition, FieldMask } from "../../../src/ember/codec/glow/vocabulary.ts";
import { GlowAccess, GlowType } from "../../../src/ember/codec/glow/vocabulary.ts";
import { GLOW_2_0, LegacyCommand } from "../../../src/ember/codec/legacy/glow-2-0.ts";
import { RouteOperation } from "../../../src/ember/engine/consumer/route-request.ts";
import type { Finding } from "./decoder.ts";

type Members = Record<string, unknown>;

type Names = Readonly<Record<string, Record<string, number> | undefined>>;

/** The fields whose numbers have names. */
const NAMED: Names = {
  access: GlowAccess,
  addressingMode: { linear: 0, nonLinear: 1 },
  dirFieldMask: FieldMask,
  disposition: Disposition,
  format: StreamFormat,
  operation: RouteOperation,
  type: GlowType,
};

const NAMED_IN_MATRIX: Names = { ...NAMED, type: { oneToN: 0, oneToOne: 1, nToN: 2 } };

/** What Glow 2.0 calls the fields that it has as booleans. */
const LEGACY_FLAGS: Readonly<Record<string, string>> = { access: "isWriteable", type: "isCommand" };

/** The fields that can hold an INTEGER or a REAL, where a point shows which it is. */
const VALUES = new Set(["value", "minimum", "maximum", "default"]);

function isContainer(member: unknown): member is object {
  return typeof member === "object" && member !== null && !(member instanceof Uint8Array);
}

function isFlat(member: unknown): boolean {
  return Array.isArray(member) ? !member.some(isContainer) : !isContainer(member);
}

function literal(name: string, member: unknown, named = NAMED): string {
  if (typeof member === "string") return JSON.stringify(member);
  if (member instanceof Uint8Array) return `<${hexOf(member)}>`;
  if (Array.isArray(member)) return `[${member.map((item) => literal("", item)).join(", ")}]`;
  if (typeof member !== "number") return String(member);
  if (named[name]) return memberName(named[name], member);
  return VALUES.has(name) && Number.isSafeInteger(member) ? member.toFixed(1) : String(member);
}

function heading(label: string, { kind, number, path }: Members): string {
  const name = typeof kind === "string" ? kind : label;
  if (Array.isArray(path)) return `${name} ${path.join(".")} (qualified)`;
  if (typeof number !== "number") return name;
  if (kind !== "command") return `${name} ${number}`;
  const commands: Record<string, number> = number > Command.invoke ? LegacyCommand : Command;
  return `${name} ${memberName(commands, number)}`;
}

/** One line for a container and its plain fields, and indented ones for what it holds. */
function lines(label: string, container: object, isEntry = false): string[] {
  const indent = (line: string): string => `  ${line}`;
  if (Array.isArray(container)) {
    const items = container.flatMap((item: object) => lines("-", item, label === "enumMap"));
    return label === "children" ? items : [label, ...items.map(indent)];
  }
  const { contents, ...own } = container as Members;
  const members = { ...own, ...(contents as Members | undefined) };
  const fields = Object.entries(members).filter(
    ([name]) => !["kind", "number", "path"].includes(name),
  );
  const flat = fields.filter(([, member]) => isFlat(member));
  const nested = fields.filter(([, member]) => !isFlat(member));
  const named = own.kind === "matrix" ? NAMED_IN_MATRIX : NAMED;
  const shown = flat.map(([name, member]) => {
    const spoken = (typeof member === "boolean" && LEGACY_FLAGS[name]) || name;
    return `${spoken}=${literal(isEntry ? "" : name, member, named)}`;
  });
  return [
    [heading(label, members), ...shown].join(" "),
    ...nested.flatMap(([name, member]) => lines(name, member as object)).map(indent),
  ];
}

/** What was found, as lines of text. */
export function outline(finding: Finding): string[] {
  if (finding.type === "fault") return [`fault at byte ${finding.offset}: ${finding.cause}`];
  if (finding.type === "frame") return [finding.meaning];
  const [[name, root]] = Object.entries(finding.message) as [string, object][];
  return lines(finding.dtd === GLOW_2_0 ? `${name} (Glow 2.0)` : name, root);
}
