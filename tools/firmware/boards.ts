import type { BoardName } from "./options.ts";

export interface Board {
  readonly name: BoardName;
  /** Its name for `mcconfig -p`. */
  readonly platform: string;
  readonly link: "ethernet" | "wifi" | "host";
  /** Undefined if any pin will do. */
  readonly pins?: {
    /** Those that a device can use. */
    readonly free: readonly number[];
    readonly inputOnly: readonly number[];
    /** Those of the first ADC. The second cannot work beside Wi-Fi, and the SDK does not use it. */
    readonly analog: readonly number[];
    /** By what the board itself does with them. */
    readonly taken: Readonly<Record<string, readonly number[]>>;
  };
}

/** What the Moddable SDK gives XS on each of these boards. It does not grow. */
export const HEAP = Object.freeze({ slots: 4928, chunkBytes: 78_848, stackSlots: 512 });

/** UART 0 is the console. */
export const FREE_UARTS = Object.freeze([1, 2]);

export const DEFAULT_BOARD: BoardName = "wt32_eth01";

const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

const ESP32 = { inputOnly: range(34, 39), analog: range(32, 39) };
const ESP32_TAKEN = { "its flash": range(6, 11), "its console": [1, 3] };

const BOARDS: Readonly<Record<BoardName, Omit<Board, "name">>> = {
  wt32_eth01: {
    platform: "esp32/wt32_eth01",
    link: "ethernet",
    pins: {
      ...ESP32,
      free: [2, 4, 5, 12, 14, 15, 17, 32, 33, 35, 36, 39],
      taken: { ...ESP32_TAKEN, Ethernet: [0, 16, 18, 19, 21, 22, 23, 25, 26, 27] },
    },
  },
  nodemcu: {
    platform: "esp32/nodemcu",
    link: "wifi",
    pins: {
      ...ESP32,
      free: [0, 2, 4, 5, ...range(12, 19), 21, 22, 23, 25, 26, 27, ...range(32, 36), 39],
      taken: ESP32_TAKEN,
    },
  },
  esp32s3: {
    platform: "esp32/esp32s3",
    link: "wifi",
    pins: {
      free: [...range(0, 18), 21, ...range(38, 42), ...range(45, 48)],
      inputOnly: [],
      analog: range(1, 10),
      taken: { "its flash and PSRAM": range(26, 37), USB: [19, 20], "its console": [43, 44] },
    },
  },
  simulator: {
    platform: { darwin: "mac", win32: "win" }[process.platform as string] ?? "lin",
    link: "host",
  },
};

export const BOARD_NAMES = Object.keys(BOARDS) as BoardName[];

export function boardNamed(name: BoardName): Board {
  if (BOARD_NAMES.includes(name)) return { name, ...BOARDS[name] };
  throw new Error(`"${name}" is no board. Use one of ${BOARD_NAMES.join(", ")}.`);
}
