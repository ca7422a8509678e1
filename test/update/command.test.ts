// `cinderwire update` against a device that is scripted from the table in the manual.

import { createHmac } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { cli } from "../support/cli.ts";

const PASSWORD = "correct horse";
const CHALLENGE = Buffer.alloc(32, 7);
const OFFER_BYTES = 68;

const PLAIN = Buffer.alloc(1000, 1);
/** ESP-IDF puts a custom description 288 bytes into an image. */
const MARKED = Buffer.from(PLAIN).fill("Cinderwire trial\0", 288, 305);

/** `refusals` are the answers to the first offers. */
async function update(flags: string[], options: any = {}) {
  const { env = {}, secrets = "", image = MARKED, refusals = [] } = options;
  const device = createServer((socket) => {
    let received = Buffer.alloc(0);
    socket.on("error", () => undefined).write(Buffer.concat([Buffer.from("CWUP\x01"), CHALLENGE]));
    socket.on("data", (bytes) => {
      received = Buffer.concat([received, bytes]);
      if (received.length === OFFER_BYTES + image.length) socket.write(Buffer.of(0));
      if (received.length !== OFFER_BYTES) return;
      const hmac = createHmac("sha256", PASSWORD).update(CHALLENGE);
      const isProven = hmac.update(received.subarray(0, 36)).digest().equals(received.subarray(36));
      socket.write(Buffer.of(refusals.shift() ?? (isProven ? 0 : 1)));
    });
  });
  await once(device.listen(0, "127.0.0.1"), "listening");
  const cwd = mkdtempSync(join(tmpdir(), "cinderwire-update-"));
  onTestFinished(() => (device.close(), rmSync(cwd, { recursive: true })));
  writeFileSync(join(cwd, "image.bin"), image);
  writeFileSync(join(cwd, "secrets.env"), secrets);
  const target = `127.0.0.1:${(device.address() as any).port}`;
  const unset = { UPDATE_PASSWORD: undefined, CINDERWIRE_PASSWORD: undefined };
  const args = ["update", target, "--image", "image.bin", ...flags];
  return cli(args, { cwd, env: { ...process.env, ...unset, ...env } });
}

const GIVEN = ["--password", PASSWORD];

test.each([
  ["the flag, before all else", GIVEN, { env: { UPDATE_PASSWORD: "wrong horse" } }],
  ["CINDERWIRE_PASSWORD", [], { env: { CINDERWIRE_PASSWORD: PASSWORD } }],
  ["secrets.env", [], { secrets: `UPDATE_PASSWORD=\nCINDERWIRE_PASSWORD='${PASSWORD}'\n` }],
  [
    "UPDATE_PASSWORD, before CINDERWIRE_PASSWORD",
    [],
    { secrets: `UPDATE_PASSWORD='${PASSWORD}'\n`, env: { CINDERWIRE_PASSWORD: "the page's" } },
  ],
])("the password comes from %s", async (_, flags, options) => {
  expect(await update(flags, options)).toMatchObject({ status: 0, stderr: "" });
});

test.each([
  ["none is given", {}, "Give --password, or set UPDATE_PASSWORD or CINDERWIRE_PASSWORD"],
  ["it is wrong", { env: { CINDERWIRE_PASSWORD: "x" } }, "Set CINDERWIRE_PASSWORD to the one"],
  ["the device has none", { env: { UPDATE_PASSWORD: "x" }, refusals: [5] }, "settings/password"],
])("it says what to do about the password when %s", async (_, options, remedy) => {
  expect(await update([], options)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(remedy),
  });
});

test("it tells of the trial, if the image has one", async () => {
  expect((await update(GIVEN)).stdout).toContain("on trial: leave the power on");
  expect((await update(GIVEN, { image: PLAIN })).stdout).toContain("is not rolled back");
  const report = JSON.parse((await update([...GIVEN, "--json"])).stdout);
  expect(report).toEqual({ host: "127.0.0.1", bytes: 1000, trialSeconds: 60 });
});

test("it waits for the trial of the update before", async () => {
  expect(await update(GIVEN, { refusals: [6] })).toMatchObject({
    status: 0,
    stderr: "The device's last update is still on trial. Waiting for it.\n",
  });
});
