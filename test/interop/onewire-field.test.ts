import { SerialPort } from "serialport";
import { afterEach, beforeEach, expect, test } from "vitest";
import { SimulatedBus } from "../../hosts/sim/index.ts";
import { echoDs9097 } from "../../hosts/sim/onewire/ds9097.ts";
import { ScriptedThermometer } from "../onewire/scripted-thermometer.ts";
import { cli } from "../support/cli.ts";
import { ptyCable } from "../support/pty.ts";

let link, port;
beforeEach(async () => (link = await ptyCable()));
afterEach(async () => {
  if (port?.isOpen) await new Promise((resolve) => port.close(resolve));
  await link.close();
});

/** Plays a DS9097 on the far end, and gives a list of the sizes of the writes that reach it. */
async function playAdapter(devices) {
  const bus = new SimulatedBus({ now: () => performance.now() }, devices, 0);
  const writes = [];
  await new Promise((done) => (port = new SerialPort({ path: link.far, baudRate: 115_200 }, done)));
  port.on("data", (pulses) => {
    writes.push(pulses.length);
    port.write(pulses.map((pulse) => echoDs9097(bus, pulse)));
  });
  return writes;
}

test("a port that gives no echo is told which adapters work and which do not", async () => {
  const { status, stderr } = await cli(["onewire", "scan", link.near]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^.*no echo.*passive DS9097.*DS9097U.*DS2480B.* not work.*\n$/);
});

test("scan reads a scratchpad in one write", async () => {
  const sensor = new ScriptedThermometer("28.010203040506", "5005 4b46 7f ff 0c 10", "5801");
  const writes = await playAdapter([sensor]);
  expect((await cli(["onewire", "scan", link.near])).stdout).toContain("21.5 °C");
  // A reset, Match ROM with the id, then the command and nine bytes, at one byte to a slot.
  expect(writes.slice(-3)).toEqual([1, 8 * 9, 8 * 10]);
});

test("scan tells a true 25 °C from a restart, and puts the alarm limits back", async () => {
  const clones = ["28.000000000001", "28.000000000002"].map(
    (id) => new ScriptedThermometer(id, "9001 5505 7f a5 a5 66", "9001"),
  );
  clones[1].restarts = true;
  await playAdapter(clones);
  expect((await cli(["onewire", "scan", link.near])).stdout).toBe(
    "28.000000000001  DS18B20  25 °C\n28.000000000002  DS18B20  no reading\n",
  );
  expect(clones.map(({ scratchpad }) => scratchpad)).toEqual(clones.map((it) => it.atPowerOn));
});
