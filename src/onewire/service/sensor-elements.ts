import { encodeUtf8 } from "../../bytes/utf8.ts";
import { pool, type PoolDefinition } from "../../device/definition/node.ts";
import { boolean, enumeration, integer } from "../../device/definition/parameter.ts";
import { type ParameterDefinition, real, string } from "../../device/definition/parameter.ts";
import { Family, ROM_TEXT_SIZE } from "../codec/rom.ts";
import { COLDEST_THERMOCOUPLE, HOTTEST_THERMOCOUPLE, isThermometer } from "../codec/temperature.ts";
import { pageCount } from "../engine/memory.ts";
import { isSwitch } from "../engine/switches.ts";
import type { OneWireSettings } from "./options.ts";

export const SENSORS_SCHEMA = "cinderwire.onewire.sensors";

export const SensorKind = Object.freeze({ other: 0, thermometer: 1, key: 2, memory: 3, switch: 4 });

export function kindOf(family: number): number {
  if (isThermometer(family)) return SensorKind.thermometer;
  if (isSwitch(family)) return SensorKind.switch;
  if (pageCount(family) > 0) return SensorKind.memory;
  return family === Family.ds1990 ? SensorKind.key : SensorKind.other;
}

/** The elements of each device under `sensors`. What does not apply to its kind is null. */
export type SensorElements = {
  readonly id: ParameterDefinition<string>;
  readonly kind: ParameterDefinition<keyof typeof SensorKind>;
  readonly channel: ParameterDefinition<number | null>;
  readonly simulated: ParameterDefinition<boolean>;
  readonly present: ParameterDefinition<boolean>;
  readonly temperature: ParameterDefinition<number | null>;
  readonly levelA: ParameterDefinition<boolean | null>;
  readonly levelB: ParameterDefinition<boolean | null>;
  readonly outputA: ParameterDefinition<boolean | null>;
  readonly outputB: ParameterDefinition<boolean | null>;
};

/** The position of each element in a device's node. */
export const SensorElement = Object.freeze({
  id: 0,
  kind: 1,
  channel: 2,
  simulated: 3,
  present: 4,
  temperature: 5,
  levelA: 6,
  levelB: 7,
  outputA: 8,
  outputB: 9,
});

export function sensorPool(settings: OneWireSettings): PoolDefinition<SensorElements> {
  const output = (pin: string): ParameterDefinition<boolean | null> =>
    boolean({ nullable: true, access: "readWrite", description: `Output ${pin} conducts` });
  const member: SensorElements = {
    id: string({ maxBytes: ROM_TEXT_SIZE, description: "ROM id" }),
    kind: enumeration(SensorKind),
    channel: integer({ min: 0, max: 255, nullable: true }),
    simulated: boolean(),
    present: boolean(),
    temperature: real({
      min: COLDEST_THERMOCOUPLE,
      max: HOTTEST_THERMOCOUPLE,
      unit: "°C",
      decimals: 2,
      nullable: true,
    }),
    levelA: boolean({ nullable: true, description: "Pin A is high" }),
    levelB: boolean({ nullable: true, description: "Pin B is high" }),
    outputA: output("A"),
    outputB: output("B"),
  };
  const maxNameBytes = settings.aliases.reduce(
    (longest, alias) => Math.max(longest, encodeUtf8(alias.name).length),
    1 + ROM_TEXT_SIZE,
  );
  const memberNames = settings.aliases.map(({ name }) => name);
  const sensors = pool(member, {
    size: settings.maxDevices,
    maxNameBytes,
    description: "1-Wire devices",
    schemas: [SENSORS_SCHEMA],
  });
  return { ...sensors, memberNames };
}
