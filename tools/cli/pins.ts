import { createInterface } from "node:readline";
import type { SimulatedPins } from "../../hosts/sim/pins.ts";
import type { PinMode } from "../../src/ports/pins.ts";
import { printLine, printWarning } from "./terminal.ts";

const isInput = (mode: PinMode | undefined): boolean => mode === "input" || mode === "analog";

function show(pin: number, mode: PinMode, level: number): void {
  const isDigital = mode === "input" || mode === "output";
  const digital = level >= 0.5 ? "high" : "low";
  printLine(`pin ${pin} ${mode} ${isDigital ? digital : `${(100 * level).toFixed(1)}%`}`);
}

function drive(pins: SimulatedPins, line: string): void {
  const [pin, level] = /^\s*(\d+)\s*=\s*([\d.]+)\s*$/.exec(line)?.slice(1).map(Number) ?? [];
  if (isInput(pins.modeOf(pin)) && level <= 1) pins.drive(pin, level);
  else if (line.trim()) printWarning("Give an input's pin and a level from 0 to 1, such as 4=1.");
}

/**
 * Prints the level of each pin, now and as it changes, and drives inputs from lines such as `4=1`.
 * Returns the function that ends this.
 */
export function showPins(pins: SimulatedPins): () => void {
  const modes = pins.modes();
  modes.forEach((mode, pin) => show(pin, mode, pins.level(pin)));
  pins.onLevel = show;
  // Reading a terminal would suspend a background job, so only a device with inputs does.
  const lines = [...modes.values()].some(isInput) ? createInterface(process.stdin) : undefined;
  lines?.on("line", (line) => drive(pins, line));
  return () => lines?.close();
}
