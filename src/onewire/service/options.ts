import { encodeUtf8 } from "../../bytes/utf8.ts";
import { DefinitionError } from "../../device/definition/element.ts";
import { IDENTIFIER_RULE, isIdentifier } from "../../device/model/identifier.ts";
import type { BusWiring } from "../../ports/onewire.ts";
import { formatRom, parseRom } from "../codec/rom.ts";
import { type NetworkOptions, networkSettings } from "./network.ts";

const MAX_CHANNELS = 256;

/** Options of `onewire`. */
export interface OneWireOptions extends NetworkOptions {
  /** Where each bus is wired, from channel 0 on. By default there is one, which the host names. */
  readonly channels?: readonly BusWiring[];
  /**
   * Names for devices, such as `{ inlet: "28.010203040506" }`. They are numbered from 1. An id may
   * also be written as Linux, ESPHome or an Arduino sketch prints it. A device that lists
   * `settings` may leave one as `""`, for a technician to fill in.
   */
  readonly aliases?: Readonly<Record<string, string>>;
}

export interface Alias {
  readonly name: string;
  /** Undefined if it is left to the settings. */
  readonly rom: Uint8Array | undefined;
}

/** Checked options, with every default filled in. */
export interface OneWireSettings extends Required<NetworkOptions> {
  readonly channels: readonly BusWiring[];
  readonly aliases: readonly Alias[];
}

function compileAliases(aliases: Readonly<Record<string, string>>): Alias[] {
  const named = new Map<string, string>();
  return Object.entries(aliases).map(([alias, id]) => {
    const name = encodeUtf8(alias);
    if (!isIdentifier(name, 0, name.length)) {
      throw new Error(`Change the alias ${JSON.stringify(alias)}: ${IDENTIFIER_RULE}.`);
    }
    if (alias.startsWith("_")) {
      throw new Error(`Change the alias ${alias}: "_" marks the devices that have none.`);
    }
    if (id === "") return { name: alias, rom: undefined };
    const rom = parseRom(id);
    const other = named.get(formatRom(rom));
    if (other) throw new Error(`${id} is both ${other} and ${alias}. Give it one alias.`);
    named.set(formatRom(rom), alias);
    return { name: alias, rom };
  });
}

export function compileOptions(options: OneWireOptions): OneWireSettings {
  try {
    const aliases = compileAliases(options.aliases ?? {});
    const network = networkSettings(options, aliases.length);
    const channels = options.channels ?? [{}];
    if (channels.length < 1 || channels.length > MAX_CHANNELS) {
      throw new Error(`List 1 to ${MAX_CHANNELS} channels.`);
    }
    return { ...network, channels, aliases };
  } catch (error) {
    throw new DefinitionError("onewire", (error as Error).message);
  }
}
