import { describe, expect, test } from "vitest";
import { Origin, Status } from "../../../src/device/state/values.ts";
import { ember, follow } from "../../../src/ember/index.ts";
import { boolean, defineDevice, node as group, real, startDevice } from "../../../src/index.ts";
import { settings } from "../../../src/settings/index.ts";
import { surveyDevice } from "../../../tools/firmware/survey.ts";
import { valueOf } from "../../support/device.ts";
import { node, parameter, ScriptedPeer } from "./scripted-peer.ts";

const channel = (number, name, gain) =>
  node(number, name, [parameter(1, "gain", gain), parameter(2, "on", true)]);

function box(options = {}, others = [settings()], rest = {}) {
  const bindings = {
    gain: { path: "a/gain", direction: "both", whenLost: -99 },
    "lamps/on": { path: "a/on", whenLost: false },
  };
  return defineDevice({
    name: "box",
    tree: { gain: real(), lamps: group({ on: boolean() }), linked: boolean() },
    services: [follow({ host: "desk", bindings, status: "linked", ...options } as any), ...others],
    ...rest,
  } as any);
}

/** One provider at desk:9000 and spare:9100. Any other address fails as `failures` says. */
function bench(definition = box(), peer = new ScriptedPeer([])) {
  peer.tree = [channel(1, "a", -1.5), channel(2, "b", -2.5)];
  const { clock, warnings } = peer.host;
  const dialled: string[] = [];
  const failures = { next: "connection refused" as string | undefined };
  const silent = { closed: false, read: () => 0, write: () => 0, watch() {}, close() {} };
  const connect = ({ host, port }) => {
    dialled.push(`${host}:${port}`);
    if (["desk:9000", "spare:9100"].includes(dialled.at(-1))) {
      return peer.host.tcp.connect({ host, port: 9000 });
    }
    return failures.next ? { ...silent, closed: true, failure: failures.next } : silent;
  };
  const device = startDevice(definition, { ...peer.host, tcp: { connect } as any });
  const { state, tree } = device as any;
  const set = (path, value) =>
    state.write(definition.model.find(`settings/follow/${path}`), valueOf(value), Origin.peer);
  const pass = (duration = 0) => clock.advance(duration);
  const values = () => [tree.gain.get(), tree.lamps.on.get(), tree.linked.get()];
  pass(1000);
  return { peer, device, tree, set, pass, values, dialled, failures, warnings };
}

test("the settings start as the definition's options, in the shape of the local tree", () => {
  const { host, port, paths } = bench(box({ host: "desk:9000" })).tree.settings.follow;
  const shown = [host, port, paths.gain, paths.lamps.on].map((each) => each.get());
  expect(shown).toEqual(["desk", 9000, "a/gain", "a/on"]);
});

describe("a new address", () => {
  test("is dialled at once and whole, and whenLost stands in between", () => {
    const { tree, set, pass, dialled, warnings, peer } = bench();
    const seen = [];
    const old = peer.stream;
    tree.gain.onChange((value) => seen.push(value));
    set("host", "spare");
    set("port", 9100);
    pass();
    expect([dialled, seen, warnings]).toEqual([["desk:9000", "spare:9100"], [-99, -1.5], []]);
    expect(old.closed).toBe(true);
  });

  test("does not wait for the back-off of the old one", () => {
    const { set, pass, values } = bench(box({ host: "typo" }));
    pass(60_000);
    set("host", "desk");
    pass();
    expect(values()).toEqual([-1.5, true, true]);
  });

  test("that ends up as the old one disturbs nothing", () => {
    const { set, pass, dialled } = bench();
    set("host", "spare");
    set("host", "desk");
    pass(1000);
    expect(dialled).toEqual(["desk:9000"]);
  });

  test("that cuts an attempt short gets no warning for it", () => {
    const { set, pass, failures, warnings } = bench();
    failures.next = undefined;
    set("host", "slow");
    pass(1000);
    set("host", "desk");
    pass(1000);
    expect(warnings).toEqual([]);
  });
});

describe("a new path", () => {
  test("is followed both ways, while the old one is let go and other bindings stay", () => {
    const { peer, tree, set, pass, values, dialled } = bench();
    tree.lamps.on.onChange(() => expect.unreachable());
    set("paths/gain", "b/gain");
    pass();
    peer.change([1, 1], 7.5);
    pass(120_000);
    expect(values()).toEqual([-2.5, true, true]);
    tree.gain.set(3.5);
    pass();
    expect([1, 2].map((number) => peer.at([number, 1]).contents.value)).toEqual([7.5, 3.5]);
    expect([dialled.length, peer.host.warnings]).toEqual([1, []]);
  });

  test("that the provider lacks gives whenLost, and a warning that names it", () => {
    const { set, pass, values, warnings } = bench();
    for (const path of ["c/gain", "d/gain"]) {
      set("paths/gain", path);
      pass(60_000);
    }
    expect(values()).toEqual([-99, true, false]);
    expect(warnings).toEqual([
      'follow: the provider has no c/gain. Check the path of "gain".',
      'follow: the provider has no d/gain. Check the path of "gain".',
    ]);
  });

  test.each([
    ["128 bytes", ["x".repeat(128)]],
    ["12 names", [..."cdefghijklmn"]],
  ])("may have %s", (_, names) => {
    const { peer, tree, set, pass } = bench();
    const leaf = parameter(3, names.at(-1), 12.5);
    peer.tree.push(names.slice(0, -1).reduceRight((inner, it) => node(3, it, [inner]), leaf));
    expect(set("paths/gain", names.join("/"))).toBe(Status.ok);
    pass(1000);
    expect(tree.gain.get()).toBe(12.5);
  });

  test("works on a serial line, which has no host or port", () => {
    const peer = new ScriptedPeer([]);
    const { tree, set, pass } = bench(box({ host: undefined, serial: {} }), peer);
    peer.accept(peer.host.serial.farEnd("follow"));
    pass(20_000);
    set("paths/gain", "b/gain");
    pass(1000);
    expect([tree.gain.get(), Object.keys(tree.settings.follow)]).toEqual([-2.5, ["paths"]]);
  });
});

test.each([
  ["host", "desk:9000", Status.vetoed],
  ["host", "my desk", Status.vetoed],
  ["host", "http://desk", Status.vetoed],
  ["host", "fe80::1%eth0", Status.ok],
  ["port", 0, Status.outOfRange],
  ["paths/gain", "", Status.vetoed],
  ["paths/gain", "/", Status.vetoed],
  ["paths/gain", "a/\x1b[2J", Status.vetoed],
  ["paths/gain", [..."abcdefghijklm"].join("/"), Status.vetoed],
])("%s = %j is checked", (path, value, status) => {
  expect(bench().set(path, value)).toBe(status);
});

test("bad text that has passed no veto leaves the old in force, with a warning", () => {
  const { tree, pass, values, warnings } = bench();
  tree.settings.follow.paths.gain.set("");
  pass(1000);
  expect(values()).toEqual([-1.5, true, true]);
  expect(warnings).toEqual([expect.stringContaining("settings/follow/paths/gain cannot be used")]);
});

test("an address that fails is named, with each new cause once", () => {
  const { set, pass, failures, warnings } = bench();
  set("port", 9001);
  for (const failure of ["connection refused", "unknown host name", undefined]) {
    failures.next = failure;
    pass(120_000);
  }
  set("host", "fd00::7");
  pass(120_000);
  expect(warnings.map((it) => it.replace(". Check the host and the port.", ""))).toEqual([
    "follow: desk:9001 does not answer (connection refused)",
    "follow: desk:9001 does not answer (unknown host name)",
    "follow: desk:9001 does not answer (timed out)",
    "follow: [fd00::7]:9001 does not answer (timed out)",
  ]);
});

describe("a box with no host", () => {
  test("says so, and dials only while it has one", () => {
    const { set, pass, values, dialled, warnings } = bench(box({ host: undefined }));
    pass(60_000);
    expect([dialled, warnings]).toEqual([[], ["follow: settings/follow/host is empty. Set it."]]);
    set("host", "desk");
    pass();
    expect(values()).toEqual([-1.5, true, true]);
    set("host", "");
    pass(60_000);
    expect([values(), dialled]).toEqual([[-99, false, false], ["desk:9000"]]);
  });

  test.each([{}, { access: { follow: { allow: ["10.0.0.1"] } } }])(
    "gets firmware that can connect (%j)",
    (rest) => {
      const { ports, counts } = surveyDevice(box({ host: undefined }, [settings()], rest));
      expect([ports.has("tcp"), counts.connections]).toEqual([true, 1]);
    },
  );
});

test("a restart goes straight to what was stored", () => {
  const { peer, device, set } = bench();
  set("host", "spare");
  set("port", 9100);
  set("paths/gain", "b/gain");
  device.close();
  const { dialled, values, warnings } = bench(box(), peer);
  expect([dialled, values(), warnings]).toEqual([["spare:9100"], [-2.5, true, true], []]);
});

test("a device without settings has no such elements, needs a host, and ignores the store", () => {
  const { peer, device, set } = bench();
  set("host", "spare");
  device.close();
  const { dialled, tree } = bench(box({}, []), peer);
  expect([dialled, Object.keys(tree)]).toEqual([["desk:9000"], ["gain", "lamps", "linked"]]);
  expect(() => box({ host: undefined }, [ember()])).toThrow("give either host or serial");
});
