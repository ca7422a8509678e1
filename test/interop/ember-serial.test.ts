import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { ANY_PORTS, startCli } from "../support/cli.ts";
import { exerciseWithEvs, exerciseWithSofie } from "../support/ember-peers.ts";
import { noisyAdapter } from "../support/noisy-adapter.ts";
import { ptyCable } from "../support/pty.ts";

let cable;
let demo;
beforeAll(async () => {
  cable = await ptyCable();
  demo = await startCli(["run", "--serial", `${cable.near}:115200`, ...ANY_PORTS]);
});
afterAll(async () => {
  expect((await demo.stop()).status).toBe(0);
  await cable.close();
});

async function overSerial(exercise) {
  const adapter = await noisyAdapter(cable.far);
  await exercise(adapter.port, demo.portOf("ember")).finally(adapter.close);
}

test("emberplus-connection drives the demo over a noisy line", () => overSerial(exerciseWithSofie));
test("node-emberplus then does so on the same line", () => overSerial(exerciseWithEvs));

test("the line is opened again after an unplug", async () => {
  const says = (text) => vi.waitFor(() => expect(demo.output.stderr).toContain(text), 10_000);
  await cable.unplug();
  await says(`${cable.near} is gone`);
  await cable.plug();
  await says(`${cable.near} is back`);
  await overSerial(exerciseWithSofie);
});
