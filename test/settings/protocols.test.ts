import { describe, expect, test } from "vitest";
import { dmx } from "../../src/dmx/index.ts";
import { ember } from "../../src/ember/index.ts";
import { integer } from "../../src/index.ts";
import { webxi } from "../../src/webxi/index.ts";
import { ScriptedConsumer } from "../support/ember-provider.ts";
import { plainBox, startBox } from "./box.ts";

const BOX = "/WebXi/Applications/box";

function serve(access = {}) {
  const lines = { stage: { direction: "output", universe: 1, path: "line" } } as const;
  const tree = { level: integer({ access: "readWrite", persist: true }) };
  const definition = plainBox({}, { tree, services: [ember(), webxi(), dmx({ lines })], access });
  const box = startBox(definition, { link: { networks: {} } });
  const { tcp, clock, http } = box.host;
  const { model } = box.tree;
  const numbersOf = (shape) => (shape ? [...numbersOf(shape.parent), shape.number] : []);
  return {
    ...box,
    consumer: new ScriptedConsumer(tcp.connect({ host: "box", port: 9000 }), clock),
    numbers: (path) => numbersOf(model.shapeOf(model.find(path))).join("."),
    put: (path, value) => http.request("PUT", `${BOX}/${path}`, { body: JSON.stringify(value) }),
  };
}

test("the service's elements have the numbers that the manual gives", () => {
  const { numbers } = serve();
  const paths = ["name", "password", "factoryReset", "network/mode", "network/confirm"];
  expect(paths.map((path) => numbers(`settings/${path}`))).toEqual(
    ["1", "2", "5", "6.1", "6.9"].map((end) => `1.2000.${end}`),
  );
});

test("Ember+ writes both passwords, and no reply or report to anybody holds either", () => {
  const { consumer, numbers, host, link, wait, get } = serve();
  const bystander = new ScriptedConsumer(host.tcp.connect({ host: "box", port: 9000 }), host.clock);
  const walk = (peer) =>
    ["settings", "settings/network/wifi"].forEach((path) => peer.directory(numbers(path)));
  walk(bystander);
  consumer.set(numbers("settings/password"), "curtain-up");
  consumer.set(numbers("settings/network/wifi/password"), "house-lights");
  consumer.invoke(numbers("settings/changePassword"), 1, "curtain-up", "curtain-down");
  wait(3);
  [consumer, bystander].forEach(walk);
  expect([get("settings/hasPassword"), link.settings?.password]).toEqual([true, "house-lights"]);
  const frames = [...consumer.frames, ...bystander.frames];
  const heard = Buffer.concat(frames.flatMap(({ payload }) => payload ?? [])).toString("latin1");
  expect(heard).toContain("hasPassword");
  expect(heard).not.toMatch(/curtain|house-lights/);
});

describe.each(["ember", "webxi"])('"settings" as read-only for %s', (barred) => {
  function writes(protocol, path, value) {
    const box = serve({ [barred]: { readOnly: ["settings"] } });
    if (protocol === "ember") box.consumer.set(box.numbers(path), value);
    else box.put(path, value);
    return box.get(path) === value;
  }

  test.each([
    ["settings/name", "foyer"],
    ["settings/network/gateway", "10.0.0.254"],
    ["dmx/stage/universe", 7],
  ])("keeps %s from that protocol alone", (path, value) => {
    const taken = ["ember", "webxi"].filter((protocol) => writes(protocol, path, value));
    expect(taken).toEqual([barred === "ember" ? "webxi" : "ember"]);
  });

  test("leaves the device's own parameters writable", () => {
    expect(writes(barred, "level", 3)).toBe(true);
  });
});

test("it also keeps a factory reset from that protocol", () => {
  const { consumer, numbers, set, get } = serve({ ember: { readOnly: ["settings"] } });
  set("level", 3);
  const [result] = consumer.invoke(numbers("settings/factoryReset"), 1, "");
  expect([result.success, get("level")]).toEqual([false, 3]);
});
