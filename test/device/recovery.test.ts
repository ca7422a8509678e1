import { describe, expect, test, vi } from "vitest";
import { RehearsedFirmware } from "../../hosts/node/firmware.ts";
import { sampleBus, simHost, SimulatedLink, simulatedBuses } from "../../hosts/sim/index.ts";
import { bridge } from "../../src/bridge/index.ts";
import { dmx } from "../../src/dmx/index.ts";
import { ember } from "../../src/ember/index.ts";
import { gpio } from "../../src/gpio/index.ts";
import { boolean, defineDevice, diagnostics, integer, startDevice } from "../../src/index.ts";
import { onewire } from "../../src/onewire/index.ts";
import { settings } from "../../src/settings/index.ts";
import { update } from "../../src/update/index.ts";
import { webxi } from "../../src/webxi/index.ts";
import { plainBox, startBox } from "../settings/box.ts";

const firmware = new RehearsedFirmware(() => undefined);

describe("safe mode", () => {
  const start = vi.fn();
  const definition = plainBox(undefined, {
    tree: { level: integer({ access: "readWrite", persist: true }) },
    services: [ember(), update(), diagnostics()],
    start,
  });

  test("starts only the essential services, and not the application", () => {
    start.mockClear();
    const { tree } = startBox(definition, { firmware, safeMode: true });
    expect([...tree.services.keys()]).toEqual(["settings", "update"]);
    expect(start).not.toHaveBeenCalled();
  });

  test("loses no stored value, also when it saves another", () => {
    const before = startBox(definition, { firmware });
    before.set("level", 7);
    before.device.close();
    const { store } = before;
    const safe = startBox(definition, { firmware, store, safeMode: true });
    safe.set("settings/name", "spare");
    safe.device.close();
    const after = startBox(definition, { firmware, store });
    expect([after.get("level"), after.get("settings/name")]).toEqual([7, "spare"]);
  });
});

describe("on a board, a port that fails", () => {
  const definition = defineDevice({
    name: "box",
    tree: { on: boolean() },
    services: [
      settings({ announce: false, resetButton: { pin: 0 } }),
      ember({ announce: true, serial: { baud: 115200, uart: { port: 1 } } }),
      dmx({
        ipv6: true,
        lines: {
          stage: { direction: "output", universe: 1, path: "stage" },
          desk: { direction: "input", universe: 2, path: "desk" },
        },
      }),
      onewire({ channels: [{ pin: 4 }, { pin: 5 }] }),
      bridge(),
      webxi({ announce: true }),
      gpio({ on: { output: 2 } }),
      update(),
    ] as any,
  });
  const OPENERS = [
    ...["udp", "serial", "pins", "onewire"].map((port) => [port, "open"]),
    ...["tcp", "http"].map((port) => [port, "listen"]),
    ...["openInput", "openOutput"].map((method) => ["dmx", method]),
    ["discovery", "announce"],
  ];

  /** Starts the device on a board that refuses the `failing`th thing that it is asked to open. */
  function startFailing(failing = 0) {
    const sim = simHost();
    const host: any = {
      ...{ ...sim, firmware, unattended: true, link: new SimulatedLink(sim.clock) },
      onewire: simulatedBuses([sampleBus(sim.clock), sampleBus(sim.clock)]),
      discovery: { announce: () => ({ close() {} }) },
    };
    const open = new Map<object, string>();
    let asked = 0;
    for (const [port, method] of OPENERS) {
      const opener = host[port][method].bind(host[port]);
      host[port][method] = (...args) => {
        if (++asked === failing) throw new Error(`no ${port}`);
        const opened = opener(...args);
        if (!opened) return opened;
        const close = opened.close.bind(opened);
        open.set(opened, port);
        return Object.assign(opened, { close: () => (open.delete(opened), close()) });
      };
    }
    const device = startDevice(definition, host);
    const opens = asked;
    sim.clock.advance(5000);
    const running = Object.keys(device.counters()).slice(1);
    device.close();
    return { opens, running, leftOpen: [...open.values()], warnings: sim.warnings };
  }

  const sound = startFailing();

  test.each(Array.from({ length: sound.opens }, (_, index) => index + 1))(
    "at opening number %i is reported, stops one service at most, and leaves nothing open",
    (failing) => {
      const { running, leftOpen, warnings } = startFailing(failing);
      expect(warnings.join()).toMatch(/Error: no \w+/);
      expect(running.length).toBeGreaterThanOrEqual(definition.services.length - 1);
      expect(leftOpen).toEqual([]);
    },
  );

  test("for the reset button does not take the settings away", () => {
    const pins = { open: () => expect.unreachable() };
    const box = startBox(plainBox({ resetButton: { pin: 0 } }), { pins, unattended: true });
    expect([...box.tree.services.keys()]).toEqual(["settings"]);
    expect(box.warnings).toEqual([expect.stringContaining("reset button")]);
  });
});

test("on a board, a service that fails as it begins is closed, and the others run", () => {
  const running = { counters: {}, close: vi.fn(), begin: () => expect.unreachable() };
  const late = { name: "late", prepare: () => ({ start: () => running }) };
  const box = startBox(plainBox(undefined, { services: [late, ember()] }), { unattended: true });
  expect([...box.tree.services.keys()]).toEqual(["settings", "ember"]);
  expect(running.close).toHaveBeenCalledOnce();
  expect(box.warnings).toEqual([expect.stringContaining("The service late did not start")]);
});
