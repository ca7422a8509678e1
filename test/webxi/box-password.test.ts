import { describe, expect, test } from "vitest";
import { enumeration, func, integer, string } from "../../src/index.ts";
import { stringifyJson } from "../../src/webxi/codec/json/plain.ts";
import { BOX, clientOf } from "./bench.ts";
import { servedBox } from "./settings-bench.ts";

const ACCESS = "/WebXi/Device/Access/Password";
const ROUTES = [`${BOX}/settings/name`, "/log", "/settings"];

const statusesWith = ({ web }, password?) =>
  ROUTES.map((route) => web.send("GET", password ? `${route}?Password=${password}` : route).status);
const OPEN = [200, 200, 200];
const SHUT = [401, 401, 401];

describe("with no password of its own", () => {
  test("it is open until any protocol sets the box's, and shut from then on", () => {
    const box = servedBox();
    expect([statusesWith(box), statusesWith(box, "anything")]).toEqual([OPEN, OPEN]);
    box.set("settings/password", "password1");
    expect([statusesWith(box), statusesWith(box, "password1")]).toEqual([SHUT, OPEN]);
    expect(statusesWith(box, "password")).toEqual(SHUT);
  });

  test("it is shut after a restart, also in safe mode", () => {
    const first = servedBox();
    first.set("settings/password", "password1");
    first.wait(2);
    expect(statusesWith(servedBox({ store: first.store }))).toEqual(SHUT);
    const safe = servedBox({ store: first.store, safeMode: true });
    expect([statusesWith(safe)[1], statusesWith(safe, "password1")[1]]).toEqual([401, 200]);
  });

  test("a first password and a change each close the streams", () => {
    const { host, web, set, call, wait } = servedBox();
    const open = web.stream({ MessageTypes: ["Node"] });
    set("settings/password", "password1");
    const trusted = clientOf(host, "password1").stream({ MessageTypes: ["Node"] });
    wait(1);
    expect([open.link.closed, trusted.link.closed]).toEqual([true, false]);
    call("settings/changePassword", "password1", "password2");
    trusted.take();
    expect(trusted.link.closed).toBe(true);
  });

  test.each([
    ["a PUT", `${BOX}/settings/name`, '"intruder"'],
    ["an import", "/settings", '{"version":1,"settings":{"settings/name":"intruder"}}'],
  ])("%s that began before there was one is refused", (_name, target, body) => {
    const { host, set, get } = servedBox();
    const request = { method: "PUT", target, address: "127.0.0.1", header: () => undefined };
    const exchange = (host.http as any).server.onRequest(request);
    set("settings/password", "password1");
    exchange.receive(Buffer.from(body), 0, body.length);
    expect([exchange.reply().status, get("settings/name")]).toEqual([401, "box"]);
  });

  test("Access/Password sets and changes that same password, of 8 to 64 bytes", () => {
    const { web, get, store } = servedBox();
    const tries = ["", "1234567", "é".repeat(33), "éééé"].map((it) => web.put(ACCESS, it).status);
    expect(tries).toEqual([400, 400, 400, 200]);
    expect(web.put(`${ACCESS}?Password=${encodeURI("éééé")}`, "password2").status).toBe(200);
    expect([get("settings/password"), get("settings/hasPassword")]).toEqual(["password2", true]);
    expect(store.read("webxi-password")).toBeUndefined();
  });

  test("but not where access keeps the settings from WebXi", () => {
    const { web, get } = servedBox({ access: { webxi: { readOnly: ["settings"] } } });
    expect([web.put(ACCESS, "password1").status, get("settings/password")]).toEqual([405, ""]);
  });

  test("a factory reset opens it again", () => {
    const box = servedBox();
    box.set("settings/password", "password1");
    box.call("settings/factoryReset", "password1");
    expect(statusesWith(box)).toEqual(OPEN);
  });
});

describe("with a password of its own", () => {
  const options = { password: "own" };

  test("the box's neither opens it nor changes with it", () => {
    const box = servedBox({ options });
    box.set("settings/password", "password1");
    expect(statusesWith(box, "password1")).toEqual(SHUT);
    box.web.put(`${ACCESS}?Password=own`, "new");
    expect([statusesWith(box, "new"), box.get("settings/password")]).toEqual([OPEN, "password1"]);
  });

  test("a factory reset brings back the defined one at the next start", () => {
    const first = servedBox({ options });
    first.web.put(`${ACCESS}?Password=own`, "forgotten");
    first.call("settings/factoryReset", "");
    expect(statusesWith(servedBox({ options, store: first.store }), "own")).toEqual(OPEN);
  });
});

describe("what is write-only", () => {
  const tree = {
    key: string({ access: "write", persist: true, default: "secret-default" }),
    pin: integer({ access: "write", stream: true }),
    State: enumeration(["Running", "Error"], { access: "write" }),
    unlock: func({ args: { word: string({ access: "readWrite" }) } }),
  };
  const options = { statuses: { unknown: "pin" } };
  const start = (box) => box.unlock.onInvoke(() => undefined);

  test("is in no reply and no message, and nor is a function's argument", () => {
    const link = { networks: { hall: "secret-wifi" }, builtIn: { ssid: "hall" } };
    const { host, set, call, wait } = servedBox({ tree, options, start, link });
    set("settings/password", "secret-box");
    const web = clientOf(host, "secret-box");
    const key = "Password=secret-box";
    web.put(`${BOX}?Action=SetFlag&Argument=ReportChange=true&${key}`);
    const types = ["Node", "Status", "State", "Debug"];
    const streams = [true, false].map((Monitor) => web.stream({ Monitor, MessageTypes: types }));

    const values = { key: "secret-key", pin: 4_815_162, State: "Error" };
    expect(web.put(`${BOX}?${key}`, values).status).toBe(200);
    expect(set("settings/network/wifi/password", "secret-wifi")).toBe(true);
    expect(web.put(`${BOX}?Action=unlock&Argument=secret-word&${key}`).status).toBe(200);
    call("settings/changePassword", "secret-wrong", "secret-next");
    set("settings/name", "stage");
    wait(3);

    const targets = [
      ...["/WebXi?Recursive", "/WebXi?Recursive&Metadata=All,Value&Monitor", "/log?", "/settings?"],
      ...["key", "pin", "State", "unlock", "unlock/call/word"].map((it) => `${BOX}/${it}?`),
    ];
    const replies = targets.map((target) => web.send("GET", `${target}&${key}`).text);
    const events = streams.flatMap(({ take }) => take());
    expect(events.filter(({ value }) => value === "stage")).toHaveLength(2);
    expect(replies[0]).toContain('"key":null');
    expect(replies.join() + stringifyJson(events)).not.toMatch(/secret|4815162|:"Error"/);
  });
});
