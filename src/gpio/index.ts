// The entry point `cinderwire/gpio`: parameters bound to pins.

export type { AnalogBinding, GpioOptions, InputBinding, OutputBinding } from "./options.ts";
export type { PinBinding, PwmBinding } from "./options.ts";
export { gpio } from "./service.ts";
