import { encodeUtf8, writeUtf8 } from "../../bytes/utf8.ts";
import { checked, DefinitionError, wholeOption } from "../../device/definition/element.ts";
import type { Model } from "../../device/model/model.ts";
import { Kind } from "../../device/model/shape.ts";
import { parseFileName } from "../../onewire/codec/tmex.ts";
import { hasSensors } from "../../onewire/service/service.ts";
import { Endpoint, MAX_DATAGRAM_BYTES } from "../../ports/datagram.ts";
import { parseEndpoint } from "../../ports/endpoint-text.ts";
import { MAX_KEY_LENGTH } from "../../ports/store.ts";
import type { SerialOptions } from "../../ports/stream.ts";
import { Data } from "../codec/descriptors.ts";
import { writeInteger } from "../codec/formats.ts";
import type { EngineOptions } from "../engine/engine.ts";
import { Attribute, Mib, type MibEntry } from "../engine/mib.ts";
import { messagingEntries } from "../engine/objects/messaging.ts";
import type { ReportSettings } from "../engine/objects/reports.ts";
import { statisticsEntries } from "../engine/objects/statistics.ts";
import { timedEventEntries } from "../engine/objects/timed-events.ts";
import { DETECT, lineEntries, MAX_BAUD, MIN_BAUD } from "../engine/serial/serial-line.ts";
import { tunnelEntries } from "../engine/serial/tunnel.ts";
import { SERIAL_COLLECTOR, Setting, SETTINGS_VERSION } from "../engine/settings.ts";
import { type AdministrationDefaults, administrationEntries } from "./objects/administration.ts";
import { MIN_RETRY_INTERVAL } from "./objects/administration.ts";
import { dictionaryEntries } from "./objects/definitions.ts";
import { REGION_KEY_PREFIX, regionEntries, type RegionShape } from "./objects/regions.ts";
import { tmexEntries } from "./objects/tmex.ts";
import { BRIDGE, BRIDGE_PORT, type BridgeOptions, type BridgeSerialOptions } from "./options.ts";
import { DEFAULT_BAUD, RETRY_INTERVAL } from "./options.ts";
import { TreeCompiler } from "./tree/compile.ts";
import type { Term } from "./tree/field.ts";

const MAX_BUFFER_BYTES = 32_768;

export interface SerialPlan extends SerialOptions {
  readonly mode: BridgeSerialOptions["mode"];
  readonly forward: boolean;
}

/** A bridge's checked options and its tables. */
export interface Plan extends EngineOptions, AdministrationDefaults {
  readonly udp: number | false;
  readonly serial: SerialPlan | undefined;
  readonly terms: readonly Term[];
  readonly hasFunctions: boolean;
  readonly reports: ReportSettings;
  readonly regions: readonly RegionShape[];
  readonly buttonFile: Uint8Array | undefined;
  readonly buttonBytes: number | undefined;
  readonly maxPeers: number | undefined;
  readonly eventBytes: number;
}

function fail(problem: string): never {
  throw new DefinitionError(BRIDGE, problem);
}

function compileCollector({ reports, serial }: BridgeOptions): Endpoint {
  const to = reports?.to;
  if (to === undefined) return new Endpoint().setIpv4(0, BRIDGE_PORT);
  if (to !== "serial") return checked(BRIDGE, () => parseEndpoint(to, BRIDGE_PORT));
  if (serial?.mode !== "messages") fail('reports.to "serial" needs serial.mode "messages".');
  return new Endpoint().setIpv4(SERIAL_COLLECTOR, BRIDGE_PORT);
}

function compilePage(options: BridgeOptions): Uint8Array {
  const page = new Uint8Array(Setting.size);
  const { version, word3, port } = compileCollector(options);
  if (version !== 4) fail("reports go to an IPv4 address. Change reports.to.");
  const interval = wholeOption(
    BRIDGE,
    "retryInterval",
    options.retryInterval ?? RETRY_INTERVAL,
    MIN_RETRY_INTERVAL,
    0xffff,
  );
  page[Setting.version] = SETTINGS_VERSION;
  writeInteger(Data.reportAddress, word3, page, Setting.reportAddress, Setting.reportPort);
  writeInteger(Data.reportPort, port, page, Setting.reportPort, Setting.retryLimit);
  page[Setting.retryLimit] = wholeOption(BRIDGE, "retryLimit", options.retryLimit ?? 7, 0, 255);
  writeInteger(Data.retryInterval, interval, page, Setting.retryInterval, Setting.location);
  const text = (name: "location" | "password", end: number): void => {
    const value = options[name] ?? "";
    if (typeof value !== "string" || writeUtf8(value, page, Setting[name], end) < 0) {
      fail(`give the ${name} as text of up to ${end - Setting[name]} bytes.`);
    }
  };
  text("location", Setting.password);
  text("password", Setting.size);
  return page;
}

function compileSerial({
  mode,
  baud = DEFAULT_BAUD,
  forward,
  path,
  uart,
}: BridgeSerialOptions): SerialPlan {
  if (mode !== "messages" && mode !== "tunnel") fail('serial.mode is "messages" or "tunnel".');
  if (forward && mode !== "tunnel") fail('serial.forward needs the mode "tunnel".');
  const rate =
    baud === "auto" ? DETECT : wholeOption(BRIDGE, "serial.baud", baud, MIN_BAUD, MAX_BAUD);
  return { service: BRIDGE, mode, forward: forward ?? false, baud: rate, path, uart };
}

function compileRegion(name: string, size: number): RegionShape {
  const longest = MAX_KEY_LENGTH - REGION_KEY_PREFIX.length;
  const legal = (letter: string): boolean =>
    "abcdefghijklmnopqrstuvwxyz0123456789-".includes(letter);
  if (name.length === 0 || name.length > longest || !Array.from(name).every(legal)) {
    fail(`rename the region "${name}". Use 1 to ${longest} of a-z, 0-9 and "-".`);
  }
  return {
    name,
    identifier: encodeUtf8(name),
    size: wholeOption(BRIDGE, `region ${name}`, size, 1, MAX_BUFFER_BYTES),
  };
}

function ownEntries({ protect = [], serial, regions = {} }: BridgeOptions): MibEntry[] {
  if (protect.some((part) => part !== "onewire" && part !== "serial")) {
    fail('protect lists "onewire", "serial" or both.');
  }
  const access = (guarded: boolean): number => (guarded ? Attribute.password : 0);
  return [
    // Reports show what the protected objects would: keys that arrive, and bytes from the line.
    ...messagingEntries(access(protect.length > 0)),
    ...tmexEntries(access(protect.includes("onewire"))),
    ...statisticsEntries(),
    ...administrationEntries(),
    ...timedEventEntries(),
    ...dictionaryEntries(),
    ...(Object.keys(regions).length > 0 ? regionEntries() : []),
    ...(serial ? lineEntries(access(protect.includes("serial"))) : []),
    ...(serial?.mode === "tunnel" ? tunnelEntries(access(protect.includes("serial"))) : []),
  ];
}

/** Checks a bridge's options against the tree. A mistake throws a `DefinitionError`. */
export function compilePlan(options: BridgeOptions, model: Model): Plan {
  const { udp = BRIDGE_PORT, serial, reports = {}, buttonFile, buttonBytes, maxPeers } = options;
  const compiler = new TreeCompiler(model);
  const descriptors = Object.entries(options.descriptors ?? {});
  for (const [path, given] of descriptors) if (given !== undefined) compiler.element(path, given);
  for (const [name, code] of Object.entries(options.groups ?? {}))
    compiler.group(name, code, false);
  for (const [name, code] of Object.entries(options.protectedGroups ?? {}))
    compiler.group(name, code, true);
  const { entries, terms } = compiler.finish();
  if (udp === false && serial?.mode !== "messages") {
    fail('it has no way to be reached. Give it a UDP port, or serial.mode "messages".');
  }
  if (buttonFile !== undefined && !hasSensors(model)) {
    fail("buttonFile needs the 1-Wire service. Add onewire() before bridge().");
  }
  return {
    mib: new Mib([...ownEntries(options), ...entries]),
    terms,
    hasFunctions: descriptors.some(
      ([path]) => model.shapeOf(model.find(path)).kind === Kind.function,
    ),
    deviceName: model.root.identifier,
    page: compilePage(options),
    udp: udp === false ? udp : wholeOption(BRIDGE, "udp", udp, 0, 0xffff),
    serial: serial && compileSerial(serial),
    reports: {
      queueBytes: wholeOption(
        BRIDGE,
        "reports.queueBytes",
        reports.queueBytes ?? 512,
        260,
        MAX_BUFFER_BYTES,
      ),
      arrivals: reports.arrivals ?? true,
    },
    regions: Object.entries(options.regions ?? {}).map(([name, size]) => compileRegion(name, size)),
    buttonFile:
      buttonFile === undefined ? undefined : checked(BRIDGE, () => parseFileName(buttonFile)),
    buttonBytes:
      buttonBytes === undefined
        ? buttonBytes
        : wholeOption(BRIDGE, "buttonBytes", buttonBytes, 1, MAX_BUFFER_BYTES),
    maxPeers:
      maxPeers === undefined ? maxPeers : wholeOption(BRIDGE, "maxPeers", maxPeers, 1, 1024),
    replyBytes: wholeOption(
      BRIDGE,
      "replyBytes",
      options.replyBytes ?? 512,
      256,
      MAX_DATAGRAM_BYTES,
    ),
    eventBytes: wholeOption(BRIDGE, "eventBytes", options.eventBytes ?? 256, 0, MAX_BUFFER_BYTES),
  };
}
