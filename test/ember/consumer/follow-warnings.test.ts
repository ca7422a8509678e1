import { expect, test } from "vitest";
import { follow } from "../../../src/ember/index.ts";
import { boolean, defineDevice, integer, real, startDevice } from "../../../src/index.ts";
import { node, parameter, ScriptedPeer } from "./scripted-peer.ts";

function following(local, binding, options = {}) {
  const mics = [parameter(3, "Mic", 1n), parameter(4, "Mic", 2n)];
  const peer = new ScriptedPeer([
    node(1, "desk", [parameter(1, "gain", -20.5), parameter(2, "label", "Host"), ...mics]),
  ]);
  const warnings: string[] = [];
  const services = [follow({ host: "desk", bindings: { it: binding }, ...options })];
  const device = startDevice(defineDevice({ name: "box", tree: { it: local }, services }), {
    ...peer.host,
    warn: (message) => warnings.push(message),
  });
  const pass = (duration = 120_000) => peer.host.clock.advance(duration);
  pass();
  return { peer, it: (device.tree as any).it, device, warnings, pass };
}

test.each([
  ["a mistyped path", real(), "desk/gian", {}, 'has no desk/gian. Check the path of "it"'],
  ["a node", real(), "desk", {}, "desk is no parameter"],
  ["a closed port", real(), "desk/gain", { port: 9001 }, "desk:9001 does not answer"],
  ["a port in the host", real(), "desk/gain", { host: "desk:9000" }, '"desk:9000" has a port'],
  ["text bound to a boolean", boolean(), "desk/label", {}, "cannot take the type of desk/label"],
])("%s gets one warning that names it", (_, local, path, options, expected) => {
  expect(following(local, path, options).warnings).toEqual([expect.stringContaining(expected)]);
});

test("a binding that works gets none, and each outage gets one", () => {
  const { peer, warnings, pass } = following(real(), "desk/gain");
  for (const outages of [0, 1]) {
    expect(warnings).toHaveLength(outages);
    peer.stop();
    pass();
    peer.listen();
    pass();
  }
  expect(warnings).toHaveLength(2);
});

test("a provider that keeps its own value is named once", () => {
  const { peer, it, warnings, pass } = following(real(), { path: "desk/gain", direction: "both" });
  peer.onSet = (path) => (peer.change(path, -20.5), true);
  for (const value of [1, 2]) {
    it.set(value);
    pass();
  }
  expect(warnings).toEqual([expect.stringContaining('desk/gain has not taken the value of "it"')]);
});

test("nothing is sent to a name that two siblings have", () => {
  const { peer, warnings } = following(integer(), { path: "desk/Mic", direction: "out" });
  expect(peer.at([1, 3]).contents.value).toBe(1n);
  expect(warnings).toEqual([expect.stringContaining("desk/Mic names several elements")]);
});

test.each([
  [real({ min: -60, max: 0 }), -128.5, -60],
  [real({ min: -60, max: 0 }), 12n, 0],
  [integer({ min: -60, max: 0 }), -Infinity, -60],
  [integer({ min: -60, max: 0 }), 2n ** 62n, 0],
])(
  "a value beyond the local range gives the nearer limit, and no echo (%#)",
  (local, far, near) => {
    const { peer, it, pass } = following(local, { path: "desk/gain", direction: "both" });
    peer.change([1, 1], far);
    pass();
    expect([it.get(), peer.at([1, 1]).contents.value]).toEqual([near, far]);
  },
);
