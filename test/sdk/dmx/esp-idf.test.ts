import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fromRoot } from "../../../tools/setup/sources.mjs";

const IDF = process.env.IDF_PATH ?? "";

const FOLDERS = `esp_common/include esp_driver_gpio/include esp_driver_uart/include
  esp_hal_gpio/include esp_hal_gpio/esp32/include esp_hal_uart/include esp_hw_support/include
  esp_hw_support/etm/include log/include
  esp_rom/include esp_rom/esp32 esp_system/include freertos/config/include
  freertos/config/include/freertos freertos/config/xtensa/include freertos/esp_additions/include
  freertos/FreeRTOS-Kernel/include freertos/FreeRTOS-Kernel/portable/xtensa/include
  freertos/FreeRTOS-Kernel/portable/xtensa/include/freertos hal/include heap/include soc/include
  soc/esp32/include soc/esp32/register xtensa/include xtensa/esp32/include`.split(/\s+/);

test.skipIf(IDF === "")(
  "the ESP32's line agrees with ESP-IDF's headers (needs the Moddable SDK's ESP-IDF, as IDF_PATH)",
  () => {
    const inIdf = (folder) => join(IDF, "components", folder);
    const { status, stderr } = spawnSync(process.env.CC ?? "cc", [
      ...["-fsyntax-only", "-Wall", "-Wextra", "-Werror", "-D__XTENSA__", "-DESP_PLATFORM"],
      ...["-I", fromRoot("test/sdk/dmx/idf")],
      ...FOLDERS.flatMap((folder) => ["-isystem", inIdf(folder)]),
      // Its wrappers of the standard headers fit only the cross-compiler's C library.
      ...["-idirafter", inIdf("esp_libc/platform_include")],
      fromRoot("hosts/xs/native/dmx/dmx-esp32.c"),
    ]);
    expect({ status, stderr: String(stderr) }).toEqual({ status: 0, stderr: "" });
  },
);
