import { expect, test } from "vitest";
import { simHost } from "../../hosts/sim/host.ts";
import { SimulatedBus } from "../../hosts/sim/onewire/bus.ts";
import { simulatedBuses } from "../../hosts/sim/onewire/sample.ts";
import { SimulatedSwitch } from "../../hosts/sim/onewire/switch.ts";
import { SimulatedThermometer } from "../../hosts/sim/onewire/thermometer.ts";
import { Origin, Status } from "../../src/device/state/values.ts";
import { defineDevice, isOnline, real, startDevice } from "../../src/index.ts";
import { onewire } from "../../src/onewire/index.ts";
import { rules } from "../../src/rules/index.ts";
import { settings } from "../../src/settings/index.ts";
import { valueOf } from "../support/device.ts";

const [A, B, C] = ["28.AA4800581401", "28.0B0000000000", "28.0C0000000000"];
const thermometers = () => [A, B, C].map((id, index) => new SimulatedThermometer(id, 21 + index));

function start(options, devices: any[] = thermometers(), host = simHost(), others = [settings()]) {
  const bus = new SimulatedBus(host.clock, devices);
  const services = [onewire(options), ...others];
  const definition = defineDevice({ name: "box", tree: { shown: real() }, services } as any);
  const running = startDevice(definition, { ...host, onewire: simulatedBuses([bus]) });
  const { state, tree } = running as any;
  const { sensors } = tree;
  const set = (alias, id) =>
    state.write(definition.model.find(`settings/onewire/${alias}`), valueOf(id), Origin.peer);
  const pass = (duration = 0) => host.clock.advance(duration);
  const readings = () =>
    Object.fromEntries(sensors.names().map((it) => [it, sensors.get(it).temperature.get()]));
  pass(5000);
  return { host, bus, running, state, tree, sensors, set, pass, readings };
}

test("an alias moves at once, with its handle and number, and the old sensor shows its id", () => {
  const { state, sensors, set, pass, readings } = start({ aliases: { inlet: A } });
  const inlet = sensors.get("inlet");
  const seen = [];
  inlet.temperature.onChange((celsius) => seen.push(celsius));
  set("inlet", B);
  pass();
  expect(readings()).toEqual({ inlet: 22, [`_${A}`]: 21, [`_${C}`]: 23 });
  pass(10_000);
  expect([seen, inlet.id.get(), isOnline(inlet)]).toEqual([[22], B, true]);
  expect(sensors.get("inlet")).toBe(inlet);
  const [member] = state.model.shapeOf(state.model.find("sensors")).children;
  expect(state.members(member).byNumber(1)).toBe(member.first);
});

test.each([
  ["in one turn", undefined, 0],
  ["one after the other", 1000, 1],
])("two aliases change places %s", (_, pause, warnings) => {
  const { host, set, pass, readings } = start({ aliases: { inlet: A, outlet: B } });
  set("outlet", A);
  if (pause) pass(pause);
  set("inlet", B);
  pass();
  expect(readings()).toEqual({ inlet: 22, outlet: 21, [`_${C}`]: 23 });
  expect(host.warnings).toHaveLength(warnings);
});

test("a rule follows its alias from no sensor to one, and on to the next", () => {
  const others = [rules([{ from: "sensors/inlet/temperature", to: "shown" }]), settings()];
  const { tree, set, pass } = start(
    { aliases: { inlet: "" } },
    undefined,
    undefined,
    others as any,
  );
  const shown = [A, C].map((id) => (set("inlet", id), pass(), tree.shown.get()));
  expect(shown).toEqual([21, 23]);
});

test("an id that another alias has is taken from that one", () => {
  const { host, tree, set, pass, readings } = start({ aliases: { inlet: A, outlet: B } });
  set("outlet", A);
  pass();
  expect(readings()).toEqual({ inlet: null, outlet: 21, [`_${B}`]: 22, [`_${C}`]: 23 });
  expect(tree.settings.onewire.inlet.get()).toBe("");
  expect(host.warnings).toEqual([`${A} is now outlet, so inlet has no 1-Wire device.`]);
});

test.each([
  "28-0114580048aa",
  "0x8d0114580048aa28",
  "{ 0x28, 0xAA, 0x48, 0x00, 0x58, 0x14, 0x01, 0x8D }",
])("an alias that the definition leaves empty takes %s", (id) => {
  const { sensors, set, pass } = start({ aliases: { inlet: "" } });
  const inlet = sensors.get("inlet");
  const shown = () => [inlet.id.get(), inlet.kind.get(), inlet.temperature.get(), isOnline(inlet)];
  expect(shown()).toEqual(["", "other", null, false]);
  set("inlet", id);
  pass();
  expect(shown()).toEqual([A, "thermometer", 21, true]);
  set("inlet", "");
  pass();
  expect(shown()).toEqual(["", "other", null, false]);
});

test("an alias for a sensor that is away is offline until that is plugged in", () => {
  const [first, second] = thermometers();
  const { bus, set, pass, readings } = start({ aliases: { inlet: A } }, [first]);
  set("inlet", B);
  pass(5000);
  expect(readings()).toEqual({ inlet: null, [`_${A}`]: 21 });
  bus.plug(second);
  pass(5000);
  expect(readings()).toEqual({ inlet: 22, [`_${A}`]: 21 });
});

test.each(["inlet", "28.AA48", "0x8e0114580048aa28"])("%j is refused", (id) => {
  expect(start({ aliases: { inlet: A } }).set("inlet", id)).toBe(Status.vetoed);
});

test("a bad id that has passed no veto leaves the old in force, with a warning", () => {
  const { host, tree, pass, readings } = start({ aliases: { inlet: A } });
  tree.settings.onewire.inlet.set("28.AA48");
  pass();
  expect(readings().inlet).toBe(21);
  expect(host.warnings).toEqual([expect.stringContaining("settings/onewire/inlet is ignored")]);
});

test("on a full bus, a sensor without an alias makes room for one that gets it", () => {
  const { set, pass, readings } = start({ aliases: { inlet: A }, maxDevices: 1 });
  set("inlet", C);
  pass(8000);
  expect(readings()).toEqual({ inlet: 23 });
});

test("an empty alias does not let a departed sensor keep a new one out", () => {
  const [first, second] = thermometers();
  const { bus, pass, readings } = start({ aliases: { inlet: "" }, maxDevices: 2 }, [first]);
  bus.unplug(first);
  pass(5000);
  bus.plug(second);
  pass(5000);
  expect(readings()).toEqual({ inlet: null, [`_${B}`]: 22 });
});

test("the order on an alias's output passes to the switch that gets the alias", () => {
  const ids = ["3A.010000000000", "3A.020000000000"];
  const switches = ids.map((id) => new SimulatedSwitch(id));
  const { sensors, set, pass } = start({ aliases: { fan: ids[0] } }, switches);
  sensors.get("fan").outputA.set(true);
  pass(1000);
  set("fan", ids[1]);
  pass(1000);
  const shown = (name) => [sensors.get(name).outputA.get(), sensors.get(name).levelA.get()];
  expect(shown("fan")).toEqual([true, false]);
  expect(shown(`_${ids[0]}`)).toEqual([null, false]);
});

test("a restart keeps the aliases, and a device without settings ignores them", () => {
  const options = { aliases: { inlet: A, outlet: B } };
  const { host, running, set } = start(options);
  set("inlet", B);
  set("outlet", A);
  running.close();
  const again = start(options, thermometers(), host);
  expect([again.readings(), host.warnings]).toEqual([{ inlet: 22, outlet: 21, [`_${C}`]: 23 }, []]);
  again.running.close();
  const locked = start(options, thermometers(), host, []);
  expect([locked.readings().inlet, Object.keys(locked.tree)]).toEqual([21, ["shown", "sensors"]]);
});

test("only a device with settings may leave an alias empty", () => {
  expect(() => start({ aliases: { inlet: "" } }, [], simHost(), [])).toThrow("list settings()");
});
