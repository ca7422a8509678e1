// Records as released firmware wrote them. The settings, device files and tree dumps are opened by
// the tests of their own modules.

import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { simHost } from "../../hosts/sim/index.ts";
import { bridgeOf } from "../../src/bridge/index.ts";
import { formatCid, storedCid } from "../../src/sacn/index.ts";
import { startBridge } from "../bridge/bench.ts";
import { plainBox, startBox } from "../settings/box.ts";
import { toHex } from "../support/hex.ts";

function hostWith(key) {
  const host = simHost();
  host.store.write(key, new Uint8Array(readFileSync(new URL(`${key}-1.bin`, import.meta.url))));
  return host;
}

test("an sACN CID of version 1 opens", () => {
  const host = hostWith("sacn-cid");
  expect(formatCid(storedCid(host))).toBe("0f8fad5b-d9cb-469f-a165-70867728950e");
  expect(host.warnings).toEqual([]);
});

test("a bridge's page of version 1 opens, with its password", () => {
  const { ask, warnings } = startBridge({}, { store: hostWith("bridge").store });
  expect(ask('{G: Password} [ {D: Password} "changed" ] {D: Location (0)}')).toEqual([
    '{D: Location (6)} "Rack 4"',
  ]);
  expect(warnings).toEqual([]);
});

test("a bridge's region of version 1 opens", () => {
  const { device } = startBridge(
    { regions: { keys: 4 } },
    { store: hostWith("bridge-keys").store },
  );
  const seen: string[] = [];
  bridgeOf(device).onRegion("keys", (contents) => seen.push(toHex(contents)));
  expect(seen).toEqual(["010203"]);
});

test("network settings of version 1 open", () => {
  const box = startBox(plainBox(), { store: hostWith("network").store, link: { networks: {} } });
  expect(box.link.settings).toEqual({
    static: { address: "2.0.0.5", mask: "255.0.0.0", gateway: "2.0.0.1", nameServer: "2.0.0.2" },
    ...{ ssid: "Bühne", password: "curtain-up", timeServer: "time.stage", hostName: "box" },
  });
  expect(box.warnings).toEqual([]);
});
