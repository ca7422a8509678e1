import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { EmberClient } from "../../hosts/node/index.ts";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { Chip, eventually } from "./chip.ts";
import { buildImage, NEEDS, noEmulator } from "./images.ts";
import { CHIP, STATIC, useNetwork } from "./network.ts";

describe.skipIf(noEmulator)(`rules, from their tables in flash ${NEEDS}`, () => {
  useNetwork();
  let chip: Chip;
  let client: EmberClient;
  const set = (path, value) => client.set(`box/${path}`, value);
  const get = (path) => client.get(`box/${path}`);
  const shows = (values) =>
    eventually(async () => {
      for (const path of Object.keys(values)) expect(await get(path), path).toBe(values[path]);
    });

  beforeAll(async () => {
    const image = await buildImage("rules", fromRoot("test/chip/devices/rules.json"), STATIC);
    chip = await new Chip(image.merged).powerOn();
    await chip.hasAddress();
    client = await EmberClient.connect({ host: CHIP });
  });
  afterAll(() => (client?.close(), chip?.discard()));

  test("targets have their first values, with the sources lost", () =>
    shows({ scaled: -1, present: false, noSensor: true, faded: 40, text: "Dark" }));

  test("a number is scaled and compared", async () => {
    await set("number", 50);
    await shows({ scaled: 128, above: true, below: false, highest: 50, lowest: 40, present: true });
    await set("number", 39);
    await shows({ below: true, above: true, any: true, all: false });
  });

  test("a flag starts a pulse, a delay and a blink", async () => {
    await set("flag", true);
    await shows({ pulsed: true, delayed: false });
    await shows({ pulsed: false, delayed: true, all: true, text: "On air" });
    for (const blinking of [true, false, true]) await shows({ blinking });
    await set("flag", false);
    await shows({ delayed: false, blinking: false });
  });

  test("a new limit ends the alarm and is faded to, and nothing has restarted", async () => {
    await set("limit", 1000);
    await eventually(async () => expect([40, 1000]).not.toContain(await get("faded")));
    await shows({ faded: 1000, above: false });
    expect(chip.boots).toBe(1);
  });
});
