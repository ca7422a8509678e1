// The files that configure ESP-IDF for one device on one board.

import type { Hardware } from "./boards.ts";
import { type Budget, FRAME_BUFFER_BYTES, TRANSMIT_BUFFERS } from "./budget.ts";

type Settings = Readonly<Record<string, boolean | number | string>>;

const WATCHDOG_SECONDS = 5;

/** A flash write stalls the emulator, but not its clock, for longer than a board's 300 ms. */
const EMULATED_INTERRUPT_WATCHDOG_MS = 4000;

/** The smallest that ESP-IDF allows, and the size of the ring in `native/tcp/tcp-pool.c`. */
const TCP_WINDOW = 2440;

/** PCBs beyond the pool, for handshakes under way and for connections that are closing. */
const SPARE_PCBS = 6;

/** Each of the emulated MAC's buffers holds a whole frame. */
const EMULATED_BUFFER_BYTES = 1600;

const COMMON: Settings = {
  ESP_DEFAULT_CPU_FREQ_MHZ_240: true,
  ESPTOOLPY_FLASHSIZE_4MB: true,
  ESPTOOLPY_FLASHFREQ_80M: true,
  PARTITION_TABLE_CUSTOM: true,
  COMPILER_OPTIMIZATION_SIZE: true,
  COMPILER_OPTIMIZATION_ASSERTIONS_SILENT: true,
  APP_PROJECT_VER_FROM_CONFIG: true,
  BOOTLOADER_LOG_LEVEL_WARN: true,
  LOG_DEFAULT_LEVEL_ERROR: true,
  // The bootloader gives an update one start, and then needs to be told that it is good.
  BOOTLOADER_APP_ROLLBACK_ENABLE: true,

  // XS is written for newlib, counts milliseconds in ticks, and asks FreeRTOS where its stack ends.
  LIBC_NEWLIB: true,
  FREERTOS_HZ: 1000,
  FREERTOS_USE_TRACE_FACILITY: true,
  // A panic's handler runs on this stack, and notes the cause.
  FREERTOS_ISR_STACKSIZE: 2100,

  // The watchdog watches script alone. A core that is merely busy is no fault.
  ESP_TASK_WDT_PANIC: true,
  ESP_TASK_WDT_TIMEOUT_S: WATCHDOG_SECONDS,
  ESP_TASK_WDT_CHECK_IDLE_TASK_CPU0: false,
  ESP_TASK_WDT_CHECK_IDLE_TASK_CPU1: false,
  ESP_SYSTEM_PANIC_PRINT_REBOOT: true,

  // Script calls lwIP under its lock, with no message to its task and none of its sockets.
  LWIP_TCPIP_CORE_LOCKING: true,
  LWIP_MAX_SOCKETS: 1,
  LWIP_DHCPS: false,
  LWIP_IPV6_AUTOCONFIG: true,
  // A segment takes a whole MSS of heap, and most messages are small.
  LWIP_TCP_MSS: TCP_WINDOW / 4,
  LWIP_TCP_WND_DEFAULT: TCP_WINDOW,
  LWIP_TCP_SND_BUF_DEFAULT: TCP_WINDOW,
  LWIP_TCP_OOSEQ_MAX_PBUFS: 2,
  LWIP_TCP_MSL: 5000,
  LWIP_DHCP_GET_NTP_SRV: true,
  LWIP_SNTP_MAX_SERVERS: 2,
};

function linkSettings({ ethernet, emulated }: Hardware, { receiveBuffers }: Budget): Settings {
  if (!ethernet) {
    return {
      ESP_WIFI_STATIC_RX_BUFFER_NUM: 6,
      ESP_WIFI_DYNAMIC_RX_BUFFER_NUM: receiveBuffers,
      ESP_WIFI_DYNAMIC_TX_BUFFER_NUM: 12,
      ESP_WIFI_SOFTAP_SUPPORT: false,
      ESP_WIFI_ENTERPRISE_SUPPORT: false,
      ESP_WIFI_NVS_ENABLED: false,
      // As long as the driver has buffers, so that no frame is lost between the two.
      LWIP_TCPIP_RECVMBOX_SIZE: receiveBuffers + 8,
    };
  }
  // The driver's task takes each frame all the way to its ring, so none waits in a mailbox.
  const wired = { LWIP_TCPIP_CORE_LOCKING_INPUT: true, ETH_USE_SPI_ETHERNET: false };
  if (emulated) {
    const sameRam = (receiveBuffers + TRANSMIT_BUFFERS) * FRAME_BUFFER_BYTES;
    return {
      ...wired,
      ETH_USE_ESP32_EMAC: false,
      ETH_USE_OPENETH: true,
      ETH_OPENETH_DMA_RX_BUFFER_NUM: Math.round(sameRam / EMULATED_BUFFER_BYTES) - 1,
    };
  }
  return {
    ...wired,
    ETH_DMA_BUFFER_SIZE: FRAME_BUFFER_BYTES,
    ETH_DMA_RX_BUFFER_NUM: receiveBuffers,
    ETH_DMA_TX_BUFFER_NUM: TRANSMIT_BUFFERS,
  };
}

/** The text of `sdkconfig.defaults`. */
export function sdkconfigOf(hardware: Hardware, budget: Budget, version: string): string {
  const settings: Settings = {
    IDF_TARGET: hardware.chip.target,
    APP_PROJECT_VER: version,
    [hardware.emulated ? "ESPTOOLPY_FLASHMODE_DIO" : "ESPTOOLPY_FLASHMODE_QIO"]: true,
    ...COMMON,
    ...(hardware.emulated && { ESP_INT_WDT_TIMEOUT_MS: EMULATED_INTERRUPT_WATCHDOG_MS }),
    UART_ISR_IN_IRAM: true,
    LWIP_MAX_ACTIVE_TCP: budget.connections + SPARE_PCBS,
    ...linkSettings(hardware, budget),
  };
  const text = (value: Settings[string]): string =>
    typeof value === "boolean" ? (value ? "y" : "n") : JSON.stringify(value);
  return Object.entries(settings)
    .map(([name, value]) => `CONFIG_${name}=${text(value)}\n`)
    .join("");
}

export const FLASH_BYTES = 0x40_0000;

const STORAGE_START = 0x9000;
const OTA_DATA_BYTES = 0x2000;
const APP_ALIGNMENT = 0x1_0000;
const USUAL_APP_START = 0x3_0000;
const FILES_BYTES = 0x1_0000;

export interface Layout {
  /** The room for an image that comes as an update. */
  readonly slotBytes: number;
  /** The text of `partitions.csv`. */
  readonly table: string;
}

/**
 * An update cannot change the table. So every device has room for files, in case a later version
 * needs them, and all but those that store very much have the same storage. Neither moves, so both
 * outlast a flash by cable. A device that takes no updates has both slots as one.
 */
export function layoutOf({ storageBytes, takesUpdates }: Budget): Layout {
  const needed = STORAGE_START + storageBytes + OTA_DATA_BYTES;
  const appStart = Math.max(USUAL_APP_START, APP_ALIGNMENT * Math.ceil(needed / APP_ALIGNMENT));
  const storageEnd = appStart - OTA_DATA_BYTES;
  const filesStart = FLASH_BYTES - FILES_BYTES;
  const slotBytes = APP_ALIGNMENT * Math.floor((filesStart - appStart) / 2 / APP_ALIGNMENT);
  const applications = takesUpdates
    ? [
        ["otadata", "data", "ota", storageEnd, OTA_DATA_BYTES],
        ["ota_0", "app", "ota_0", appStart, slotBytes],
        ["ota_1", "app", "ota_1", appStart + slotBytes, slotBytes],
      ]
    : [["factory", "app", "factory", appStart, filesStart - appStart]];
  const rows = [
    ["nvs", "data", "nvs", STORAGE_START, storageEnd - STORAGE_START],
    ...applications,
    ["storage", "data", "spiffs", filesStart, FILES_BYTES],
  ];
  const cell = (value: string | number): string =>
    typeof value === "number" ? `0x${value.toString(16)}` : value;
  return { slotBytes, table: rows.map((row) => `${row.map(cell).join(", ")}\n`).join("") };
}
