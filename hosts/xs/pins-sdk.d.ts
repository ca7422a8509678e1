declare module "embedded:io/digital" {
  export default class Digital {
    static readonly Input: number;
    static readonly InputPullUp: number;
    static readonly InputPullDown: number;
    static readonly Output: number;
    static readonly Rising: number;
    static readonly Falling: number;
    constructor(options: {
      pin: number;
      mode: number;
      initialValue?: number;
      edge?: number;
      onReadable?: () => void;
    });
    read(): number;
    write(level: number): void;
    close(): void;
  }
}

declare module "embedded:io/pwm" {
  export default class PWM {
    constructor(options: { pin: number; hz: number });
    /** In bits. */
    readonly resolution: number;
    write(duty: number): void;
    close(): void;
  }
}

declare module "embedded:io/analog" {
  export default class Analog {
    constructor(options: { pin: number });
    /** In bits. */
    readonly resolution: number;
    /** Undefined if the converter is busy, as an ESP32's second one is while Wi-Fi runs. */
    read(): number | undefined;
    close(): void;
  }
}
