import { expect, test, vi } from "vitest";
import { boardNamed } from "../../tools/firmware/boards.ts";
import { mainModule } from "../../tools/firmware/main-module.ts";

/** Runs the generated `main` on adapters that do nothing, but for those that are given. */
function run(ports: string[], adapters: object) {
  const survey: any = { ports: new Set(ports), counts: {} };
  const code = mainModule(survey, boardNamed("wt32_eth01"), {}, undefined);
  const host: any = { warn: vi.fn() };
  const known = { xsHost: () => host, ...adapters };
  const xs = new Proxy(known, { get: (_, name) => known[name] ?? function () {} });
  const startDevice = vi.fn();
  const main = code.slice(code.indexOf("function main"));
  new Function("xs", "startDevice", "device", `(${main})()`)(xs, startDevice, {});
  expect(startDevice).toHaveBeenCalledExactlyOnceWith({}, host);
  return host;
}

function failing() {
  throw new Error("no memory");
}

test("an adapter that throws is a warning, and the device starts with the other ports", () => {
  const host = run(["tcp", "udp", "firmware"], { XsUdp: failing });
  expect(Object.keys(host)).toEqual(expect.arrayContaining(["tcp", "firmware"]));
  expect(host.warn.mock.calls).toEqual([["The udp port did not start: Error: no memory"]]);
});

test.each([
  ["a built-in network", [], { startEthernet: failing }],
  ["a network with settings", ["link"], { ethernetLink: failing }],
  ["the start of that", ["link"], { ethernetLink: () => ({ start: failing }) }],
])("so is %s", (_, ports, adapters) => {
  const { warn } = run(ports, adapters);
  expect(warn.mock.calls).toEqual([["The network did not start: Error: no memory"]]);
});

test("the host is in safe mode when the firmware says so", () => {
  class XsFirmware {
    safeMode = true;
  }
  expect(run(["firmware"], { XsFirmware }).safeMode).toBe(true);
});
