// The parameters that say where a box is on its network: what they accept, how they are stored,
// and what they mean to a link.

import { Value } from "../bytes/value.ts";
import { readText, SETTINGS, writeText } from "../device/adjustable.ts";
import type { Shape } from "../device/model/shape.ts";
import { EntryReader, EntryWriter, holdsEntries } from "../device/persistence/entries.ts";
import type { RecordFormat } from "../device/persistence/record.ts";
import type { Tree } from "../device/state/tree.ts";
import { Origin } from "../device/state/values.ts";
import { readIpv4 } from "../ports/endpoint-text.ts";
import type { LinkSettings } from "../ports/link.ts";
import { Mode } from "./elements.ts";
import { admit, idAt } from "./hooks.ts";
import { isHostAddress, isServerName, readPrefixed, writePrefixed } from "./names.ts";
import { isNoneOrLongEnough } from "./password.ts";

const NO_GATEWAY = "0.0.0.0";

const Field = Object.freeze({
  mode: "network/mode",
  address: "network/address",
  gateway: "network/gateway",
  nameServer: "network/nameServer",
  ssid: "network/wifi/name",
  password: "network/wifi/password",
  timeServer: "network/timeServer",
});
export const FIELDS: readonly string[] = Object.freeze(Object.values(Field));

function isAddressOfAHost(text: string): boolean {
  const parts = readPrefixed(text);
  return parts !== undefined && isHostAddress(parts.address, parts.mask);
}

function isAddress(text: string): boolean {
  return readIpv4(text) >= 0;
}

/** What each field takes besides "". */
const FORMS: Readonly<Record<string, (text: string) => boolean>> = Object.freeze({
  [Field.address]: isAddressOfAHost,
  [Field.gateway]: isAddress,
  [Field.nameServer]: isAddress,
  [Field.password]: isNoneOrLongEnough,
  [Field.timeServer]: isServerName,
});

function fits(text: string, { path }: Shape): boolean {
  return text === "" || FORMS[path.slice(SETTINGS.length + 1)](text);
}

export const NETWORK_RECORD: RecordFormat = Object.freeze({
  key: "network",
  version: 1,
  title: "network settings",
  isWellFormed: holdsEntries,
});

export function guardFields(tree: Tree): void {
  admit(tree, Object.keys(FORMS), fits);
}

/** Undefined if they ask for a static address and give none that a link can take. */
export function readFields(tree: Tree): LinkSettings | undefined {
  const text = (path: string): string | undefined => readText(tree, idAt(tree, path)) || undefined;
  const common = {
    hostName: text("name"),
    timeServer: text(Field.timeServer),
    ssid: text(Field.ssid),
    password: text(Field.password),
  };
  if (tree.read(idAt(tree, Field.mode), new Value()).number === Mode.dhcp) return common;
  const own = readPrefixed(text(Field.address) ?? "");
  const others = { gateway: text(Field.gateway) ?? NO_GATEWAY, nameServer: text(Field.nameServer) };
  const areAddresses = isAddress(others.gateway) && isAddress(others.nameServer ?? NO_GATEWAY);
  return own && areAddresses ? { ...common, static: { ...own, ...others } } : undefined;
}

export function writeFields(tree: Tree, settings: LinkSettings): void {
  const { static: fixed } = settings;
  const put = (path: string, text = ""): unknown => writeText(tree, idAt(tree, path), text);
  const mode = new Value().setInteger(fixed ? Mode.static : Mode.dhcp);
  tree.write(idAt(tree, Field.mode), mode, Origin.application);
  put(Field.address, fixed && writePrefixed(fixed.address, fixed.mask));
  put(Field.gateway, fixed?.gateway === NO_GATEWAY ? "" : fixed?.gateway);
  put(Field.nameServer, fixed?.nameServer);
  put(Field.ssid, settings.ssid);
  put(Field.password, settings.password);
  put(Field.timeServer, settings.timeServer);
}

/** The contents of the record. */
export function packFields(tree: Tree): Uint8Array {
  const writer = new EntryWriter();
  for (const path of FIELDS) writer.value(path, tree.read(idAt(tree, path), new Value()));
  return writer.contents;
}

export function unpackFields(tree: Tree, contents: Uint8Array): void {
  const reader = new EntryReader(contents);
  while (reader.next()) {
    const path = reader.path();
    const value = reader.value(new Value());
    if (value && FIELDS.includes(path)) tree.write(idAt(tree, path), value, Origin.application);
  }
}
