import { Command } from "commander";
import { NodeClock } from "../../../hosts/node/clock.ts";
import { openSerialPort } from "../../../hosts/node/serial-port.ts";
import { SimulatedBus } from "../../../hosts/sim/onewire/bus.ts";
import { SimulatedDevice } from "../../../hosts/sim/onewire/device.ts";
import { echoDs9097 } from "../../../hosts/sim/onewire/ds9097.ts";
import { SimulatedMemory } from "../../../hosts/sim/onewire/memory.ts";
import { SimulatedSwitch } from "../../../hosts/sim/onewire/switch.ts";
import { SimulatedThermocouple } from "../../../hosts/sim/onewire/thermocouple.ts";
import { SimulatedThermometer } from "../../../hosts/sim/onewire/thermometer.ts";
import { SLOT_BAUD } from "../../../src/onewire/codec/ds9097.ts";
import { Family, parseRom } from "../../../src/onewire/codec/rom.ts";
import { COLDEST, HOTTEST, isThermometer } from "../../../src/onewire/codec/temperature.ts";
import { COLDEST_THERMOCOUPLE } from "../../../src/onewire/codec/temperature.ts";
import { HOTTEST_THERMOCOUPLE } from "../../../src/onewire/codec/temperature.ts";
import { pageCount } from "../../../src/onewire/engine/memory.ts";
import { isSwitch } from "../../../src/onewire/engine/switches.ts";
import { UsageError } from "../errors.ts";
import { interrupted } from "../interrupt.ts";
import { printLine } from "../terminal.ts";

const ROOM_TEMPERATURE = "20";
const USUAL_DEVICES = [
  "28.010203040506=21.5",
  "10.0A0B0C0D0E0F=-10.125",
  "01.0000000000AA",
  "3A.000000000001",
  "06.000000000001=Cinderwire",
];

function thermometer(id: string, text = ROOM_TEMPERATURE): SimulatedDevice {
  const celsius = text.trim() === "" ? NaN : Number(text);
  if (celsius >= COLDEST && celsius <= HOTTEST) return new SimulatedThermometer(id, celsius);
  // Family 3B is a DS1825, or for what that cannot measure a MAX31850.
  const [least, most] =
    parseRom(id)[0] === Family.ds1825
      ? [COLDEST_THERMOCOUPLE, HOTTEST_THERMOCOUPLE]
      : [COLDEST, HOTTEST];
  if (celsius >= least && celsius <= most) return new SimulatedThermocouple(id, celsius);
  throw new Error(`${id} cannot read "${text}". Give degrees from ${least} to ${most}.`);
}

function memory(id: string, text = ""): SimulatedDevice {
  const button = new SimulatedMemory(id);
  const bytes = Buffer.from(text);
  const { length } = button.memory;
  if (bytes.length > length) throw new Error(`${id} holds ${length} bytes. Shorten the text.`);
  button.memory.set(bytes);
  return button;
}

function parseDevice(spec: string): SimulatedDevice {
  const [id, ...rest] = spec.split("=");
  const value = rest.length > 0 ? rest.join("=") : undefined;
  try {
    const [family] = parseRom(id);
    if (isThermometer(family)) return thermometer(id, value);
    if (pageCount(family) > 0) return memory(id, value);
    if (value !== undefined) throw new Error(`${id} is no thermometer or memory. Give no value.`);
    return isSwitch(family) ? new SimulatedSwitch(id) : new SimulatedDevice(id);
  } catch (cause) {
    throw new UsageError((cause as Error).message, { cause });
  }
}

async function simulate(path: string, given: string[]): Promise<void> {
  const specs = given.length > 0 ? given : USUAL_DEVICES;
  // A DS9097 has no overdrive, strong pull-up or programming pulse.
  const bus = new SimulatedBus(new NodeClock(), specs.map(parseDevice), 0);
  const port = await openSerialPort({ path, baudRate: SLOT_BAUD });
  port.on("data", (pulses: Buffer) => port.write(pulses.map((pulse) => echoDs9097(bus, pulse))));
  const lost = new Promise<boolean>((resolve) => port.once("close", () => resolve(true)));
  const stop = interrupted();
  specs.forEach((spec) => printLine(spec));
  printLine("ready");
  if (await Promise.race([lost, stop])) throw new Error(`${path} is gone. Check the other end.`);
  port.close();
}

export function simulateCommand(): Command {
  return new Command("simulate")
    .description("play an adapter and its bus on a serial port, such as a pseudo-terminal")
    .argument("<path>", "the serial port")
    .argument("[devices...]", "ID, ID=CELSIUS or ID=TEXT for a memory (default: one of each kind)")
    .addHelpText(
      "after",
      "\nExample:\n  cinderwire onewire simulate /tmp/bus 28.010203040506=-4.5 01.0000000000AA",
    )
    .action(simulate);
}
