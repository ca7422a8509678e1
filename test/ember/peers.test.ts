import { afterAll, beforeAll, expect, test } from "vitest";
import { ANY_PORTS, startCli } from "../support/cli.ts";
import { exerciseWithEvs, exerciseWithSofie } from "../support/ember-peers.ts";

let demo;
beforeAll(async () => {
  demo = await startCli(["run", ...ANY_PORTS]);
});
afterAll(async () => {
  expect(await demo.stop()).toMatchObject({ status: 0, stderr: "" });
});

test("emberplus-connection walks and drives the demo", () =>
  exerciseWithSofie(demo.portOf("ember")));
test("node-emberplus walks and drives the demo", () => exerciseWithEvs(demo.portOf("ember")));
