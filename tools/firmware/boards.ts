/** What happens if a pin has a level at reset. */
export interface BootRule {
  readonly level: "high" | "low";
  readonly effect: string;
}

const NO_START: BootRule = { level: "low", effect: "the firmware does not start" };
const NO_CABLE: BootRule = { level: "high", effect: "the board cannot be flashed by cable" };
const NO_FLASH: BootRule = { level: "high", effect: "the flash gets too low a voltage to boot" };

/** What follows from the chip, whatever board it is on. */
export interface Chip {
  /** Its name for ESP-IDF. */
  readonly target: string;
  /** The heap that ESP-IDF leaves: measured on the emulator, or for the S3 estimated. */
  readonly heapBytes: number;
  /**
   * The instruction RAM that code leaves, which only rings can use: measured beside Ethernet, and
   * estimated beside Wi-Fi. On the S3 it is part of the heap.
   */
  readonly ringBytes: { readonly ethernet: number; readonly wifi: number };
  /** These have no pull resistors either. */
  readonly inputOnly: readonly number[];
  /** Those of the first ADC. The second cannot work beside Wi-Fi. */
  readonly analog: readonly number[];
  /** The pins whose levels at reset decide how it boots, with what must not happen to each. */
  readonly bootPins: Readonly<Record<number, BootRule | undefined>>;
}

/** How a PHY is wired to the chip's MAC. */
export interface EthernetWiring {
  readonly address: number;
  /** The pin that holds the PHY, or its clock, off while it is low. */
  readonly reset: number;
  readonly mdc: number;
  readonly mdio: number;
  /** The pin on which the chip gives the PHY its clock. Without it, the clock comes in on pin 0. */
  readonly clockOut?: number;
}

/** A board with a chip, which is any but the simulator. */
export interface Hardware {
  readonly chip: Chip;
  /** The pins that a device can use. */
  readonly free: readonly number[];
  /** Pins by what the board itself does with them. */
  readonly taken: Readonly<Record<string, readonly number[]>>;
  /** The pins of the I2S input, which are free unless the device takes audio. */
  readonly audio: { readonly clock: number; readonly word: number; readonly data: number };
  /** Without it, the board uses Wi-Fi. */
  readonly ethernet?: EthernetWiring;
  /** QEMU has another MAC, and flash that cannot be read over four lines. */
  readonly emulated?: boolean;
}

export interface Heap {
  readonly slots: number;
  readonly chunkBytes: number;
  readonly stackSlots: number;
}

/** What XS has, unless the drivers need some of it. It does not grow. */
export const HEAP: Heap = Object.freeze({ slots: 4928, chunkBytes: 78_848, stackSlots: 512 });

/** What every chip has, or the least that any has. UART 0 is the console. */
export const PERIPHERALS = Object.freeze({
  freeUarts: [1, 2],
  pwmChannels: 8,
  pwmFrequencies: 4,
  oneWireBuses: 4,
});

const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

const ESP32: Chip = {
  target: "esp32",
  heapBytes: 297_000,
  ringBytes: { ethernet: 72_000, wifi: 24_000 },
  inputOnly: range(34, 39),
  analog: range(32, 39),
  bootPins: { 0: NO_START, 2: NO_CABLE, 12: NO_FLASH },
};

const ESP32_S3: Chip = {
  target: "esp32s3",
  heapBytes: 370_000,
  ringBytes: { ethernet: 0, wifi: 0 },
  inputOnly: [],
  analog: range(1, 10),
  bootPins: { 0: NO_START, 45: NO_FLASH, 46: NO_CABLE },
};

const ESP32_TAKEN = { "its flash": range(6, 11), "its console": [1, 3] };
const RMII_DATA = [19, 21, 22, 25, 26, 27];

const WT32_ETH01: Hardware = {
  chip: ESP32,
  free: [2, 4, 5, 12, 14, 15, 17, 32, 33, 35, 36, 39],
  taken: { ...ESP32_TAKEN, Ethernet: [0, 16, 18, 23, ...RMII_DATA] },
  audio: { clock: 32, word: 33, data: 35 },
  ethernet: { address: 1, reset: 16, mdc: 23, mdio: 18 },
};

const BOARDS = {
  wt32_eth01: WT32_ETH01,
  // From Olimex's user manual and pinout, for the boards with a WROOM module.
  olimex_poe: {
    chip: ESP32,
    free: [0, 2, 4, 5, ...range(13, 16), ...range(32, 36), 39],
    taken: { ...ESP32_TAKEN, Ethernet: [12, 17, 18, 23, ...RMII_DATA] },
    audio: { clock: 32, word: 33, data: 35 },
    ethernet: { address: 0, reset: 12, mdc: 23, mdio: 18, clockOut: 17 },
  },
  nodemcu: {
    chip: ESP32,
    free: [0, 2, 4, 5, ...range(12, 19), 21, 22, 23, 25, 26, 27, ...range(32, 36), 39],
    taken: ESP32_TAKEN,
    audio: { clock: 32, word: 33, data: 27 },
  },
  esp32s3: {
    chip: ESP32_S3,
    free: [...range(0, 18), 21, ...range(38, 42), ...range(45, 48)],
    taken: { "its flash and PSRAM": range(26, 37), USB: [19, 20], "its console": [43, 44] },
    audio: { clock: 41, word: 42, data: 40 },
  },
  qemu: { ...WT32_ETH01, emulated: true },
  simulator: undefined,
} satisfies Record<string, Hardware | undefined>;

export type BoardName = keyof typeof BOARDS;

export const BOARD_NAMES = Object.keys(BOARDS) as BoardName[];
export const DEFAULT_BOARD: BoardName = "wt32_eth01";

export interface Board {
  readonly name: BoardName;
  /** Its name for `mcconfig -p`. */
  readonly platform: string;
  readonly link: "ethernet" | "wifi" | "host";
  /** Undefined for the simulator, where any pin will do. */
  readonly hardware: Hardware | undefined;
}

export function boardNamed(name: BoardName): Board {
  if (!BOARD_NAMES.includes(name)) {
    throw new Error(`"${name}" is no board. Use one of ${BOARD_NAMES.join(", ")}.`);
  }
  const hardware: Hardware | undefined = BOARDS[name];
  if (hardware) {
    const link = hardware.ethernet ? "ethernet" : "wifi";
    return { name, platform: `esp32/${name}`, link, hardware };
  }
  const platform = { darwin: "mac", win32: "win" }[process.platform as string] ?? "lin";
  return { name, platform, link: "host", hardware };
}
