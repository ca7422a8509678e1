declare module "cinderwire:onewire" {
  /** Its methods are those of `OneWireBus`. A pin of -1 is not wired. */
  export default class OneWirePin {
    constructor(pin: number, pullUpPin: number, programPin: number, onDone: () => void);
    reset(): void;
    exchange(bits: number, count: number, pullUp: boolean): void;
    programPulse(): void;
    endPullUp(): void;
    poll(): number;
    close(): void;
  }
}
