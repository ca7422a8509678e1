import { expect, test } from "vitest";
import { bridge } from "../../src/bridge/index.ts";
import { plainBox, startBox } from "../settings/box.ts";

test("a factory reset removes the bridge's page and regions, and no other record", () => {
  const services = [bridge({ regions: { keys: 4 } })];
  const { store, call, wait } = startBox(plainBox({}, { services }));
  const keys = ["bridge", "bridge-keys", "other"];
  for (const key of keys) store.write(key, Uint8Array.of(1));
  expect(call("settings/factoryReset", "")).toBe(true);
  wait(5);
  expect(keys.filter((key) => store.read(key))).toEqual(["other"]);
});
