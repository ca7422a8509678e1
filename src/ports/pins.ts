/** The resistor inside the chip that holds an open input at a level. */
export type Pull = "up" | "down" | "none";

/** How to open a pin, by its GPIO number. */
export type PinOptions =
  | {
      readonly mode: "input";
      readonly pin: number;
      readonly pull: Pull;
      /** Called from the host's event loop after the level has changed, once or more. */
      readonly onEdge: () => void;
    }
  | { readonly mode: "output"; readonly pin: number; readonly level: number }
  | { readonly mode: "pwm"; readonly pin: number; readonly level: number; readonly hz: number }
  | { readonly mode: "analog"; readonly pin: number };

export type PinMode = PinOptions["mode"];

/**
 * An open pin. A level runs from 0 to 1: low or high, the duty cycle, or the share of the
 * converter's full scale. No call allocates.
 */
export interface Pin {
  /** For inputs. NaN if the converter gave no result. */
  read(): number;
  /** For outputs. */
  write(level: number): void;
  close(): void;
}

export interface Pins {
  /** An output has its `level` from the first moment. Throws if the pin is taken or unfit. */
  open(options: PinOptions): Pin;
}
