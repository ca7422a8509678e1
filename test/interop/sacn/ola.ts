import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { vi } from "vitest";

/** OLA starts every plugin that is not switched off, and some of them probe hardware. */
const OTHER_PLUGINS =
  `artnet dummy espnet ftdidmx gpio karate kinet milinst opendmx openpixelcontrol
  osc pathport renard sandnet shownet spi stageprofi uartdmx usbdmx usbserial`.split(/\s+/);

/** Starts OLA on a machine of the venue, with E1.31 coming in on universe 1 and going out on 2. */
export async function startOla(machine, revision = "0.46") {
  const folder = mkdtempSync(join(tmpdir(), "cinderwire-ola-"));
  chmodSync(folder, 0o777);
  for (const plugin of OTHER_PLUGINS)
    writeFileSync(join(folder, `ola-${plugin}.conf`), "enabled = false\n");
  writeFileSync(join(folder, "ola-e131.conf"), `ip = ${machine.address}\nrevision = ${revision}\n`);
  const asNobody = "setpriv --reuid=65534 --regid=65534 --clear-groups";
  const command = `${asNobody} olad --no-http --no-register-with-dns-sd --config-dir`;
  const daemon = machine.start(...command.split(" "), folder);
  void daemon.ended.then(() => rmSync(folder, { recursive: true }));

  const devices = () => machine.run("sh", "-c", "ola_dev_info 2>&1; true");
  const [, device] = await vi.waitUntil(() => /Device (\d+): E1\.31/.exec(devices()), {
    timeout: 30_000,
    interval: 300,
  });
  machine.run("ola_patch", "--device", device, "--port", "0", "--input", "--universe", "1");
  machine.run("ola_patch", "--device", device, "--port", "0", "--universe", "2");
}
