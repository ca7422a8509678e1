// What follows from the settings, apart from the measuring itself.

import type { Parameter } from "cinderwire";
import { LOCKABLE, type Meter, ON } from "./tree.ts";

/** The voltage that HBK's clients take the largest sample to mean. */
const FULL_SCALE_VOLTS = 15.6263;
/** The pressure of 0 dB. */
const REFERENCE_PASCALS = 20e-6;

/** Publishes the calibration in the form from which clients turn audio into pascals. */
export function showSensitivity({ Setup, Outputs }: Meter): void {
  const show = (fullScale: number): void => {
    const peak = Math.SQRT2 * REFERENCE_PASCALS * 10 ** (fullScale / 20);
    Outputs.Sensitivity.set(FULL_SCALE_VOLTS / peak);
  };
  show(Setup.FullScale.get());
  Setup.FullScale.onChange(show);
}

/** The lock guards against slips. It is no password: any client can enter the service mode. */
export function enforceLock({ Setup }: Meter): void {
  const isServiced = (): boolean => Setup.ServiceServiceMode.get() === ON;
  const isLocked = (): boolean => Setup.ServiceLockSetups.get() === ON && !isServiced();
  for (const name of LOCKABLE) (Setup[name] as Parameter<unknown>).veto(isLocked);
  Setup.ServiceLockSetups.veto(() => !isServiced());
}
