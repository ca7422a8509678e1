import { afterAll, beforeAll, expect, test } from "vitest";
import { runDevice } from "../../hosts/node/index.ts";
import { ember } from "../../src/ember/index.ts";
import { plainBox } from "../settings/box.ts";
import { cli } from "../support/cli.ts";

let running, target;
beforeAll(async () => {
  running = await runDevice(plainBox({}, { services: [ember()] }), { ports: { ember: 0 } });
  target = `127.0.0.1:${running.endpoints[0].port}`;
});
afterAll(() => running?.device.close());

const set = (path, value) => cli(["ember", "set", target, `box/settings/${path}`, value]);

test.each([
  ["network/mode", "Static"],
  ["network/wifi/password", "curtain-up"],
])("ember set fails for %s, which is offline and has never shown a value", async (path, value) => {
  const { status, stdout, stderr } = await set(path, value);
  expect([status, stdout, stderr]).toEqual([1, "", expect.stringContaining("It is offline.")]);
});

test("ember set says that it cannot confirm a parameter that is only written", async () => {
  const { status, stderr } = await set("password", "curtain-up");
  expect([status, stderr]).toEqual([0, expect.stringContaining("nothing shows whether")]);
  expect(running.device.tree.settings.hasPassword.get()).toBe(true);
});
