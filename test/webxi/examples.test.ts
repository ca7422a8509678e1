// Every example request in "WebXi for SLM version 1.0", by its section. The document's trees stand
// directly under /WebXi, and a device's under its application, so only that prefix differs.

import { describe, expect, test } from "vitest";
import { boolean, enumeration, func, integer, node, sequence, string } from "../../src/index.ts";
import { bench, BOX } from "./bench.ts";

const number = (value) => integer({ default: value, access: "readWrite" });
const example = () => bench({ a: node({ b: number(2), c: node({ d: number(4) }) }) });

describe("§3.4.1", () => {
  test.each([
    ["/a", '{"b":2,"c":null}'],
    ["/a?Recursive", '{"b":2,"c":{"d":4}}'],
    ["/a/b", "2"],
    ["/a/b?Recursive", "2"],
    ["/a/c", '{"d":4}'],
    ["/a/c?Recursive", '{"d":4}'],
    ["/a/c/d", "4"],
    ["/a/c/d?Recursive", "4"],
  ])("GET %s returns %s", (path, body) => {
    expect(example().send("GET", BOX + path)).toMatchObject({ status: 200, text: body });
  });

  test.each([
    ["/a/b", "22", { b: 22, c: { d: 4 } }],
    ["/a", '{"b": 22}', { b: 22, c: { d: 4 } }],
    ["/a", '{\n  "b": 22,\n  "c": {"d": 44}\n}', { b: 22, c: { d: 44 } }],
    ["/a", '{\n  "c": {"d": 44}\n}', { b: 2, c: { d: 44 } }],
  ])("PUT %s with %j", (path, body, after) => {
    const { http, get } = example();
    expect(http.request("PUT", BOX + path, { body }).status).toBe(200);
    expect(get(`${BOX}/a?Recursive`)).toEqual(after);
  });
});

test("§3.2, §3.3: a trailing slash is optional, and case does not matter", () => {
  const { get } = example();
  expect(get("/WebXi/")).toEqual(get("/WebXi"));
  expect(get("/webxi/APPLICATIONS/Box/A/?rEcUrSiVe")).toEqual({ b: 2, c: { d: 4 } });
});

test.each([
  ["§3.5", "FFT", "Start"],
  ["§3.5.3, §4.2.1", "SLM", "PauseContinue"],
])("%s: PUT /WebXi/Applications/%s?Action=%s", (_section, name, action) => {
  const { device, put } = bench({ [action]: func() }, {}, { name });
  let calls = 0;
  device[action].onInvoke(() => calls++);
  expect(put(`/WebXi/Applications/${name}?Action=${action}`).status).toBe(200);
  expect(put(`/WebXi/Applications/${name}?action=${action.toLowerCase()}`).status).toBe(200);
  expect(calls).toBe(2);
});

test.each(["/WebXi?Indent", "/WebXi?Recursive&Indent"])("§3.5.2: GET %s", (target) => {
  const { text } = example().send("GET", target);
  const safe = text.replace(/\d{17,}/, "0");
  expect(safe).toBe(`${JSON.stringify(JSON.parse(safe), null, 2)}\n`);
});

test("§3.5.5: &Password=<password>", () => {
  const { send } = bench({}, { password: "s3cret" });
  expect(send("GET", "/WebXi?Recursive&Password=s3cret").status).toBe(200);
  expect(send("GET", "/WebXi?Recursive&Password=S3cret").status).toBe(401);
});

test("§3.6, §3.7: the reply names version 1.0, whatever the request asked for", () => {
  const { send } = bench({ Inputs: node({ SampleRate: number(65536) }) });
  for (const version of ["1.0", "2.0", undefined]) {
    const asked = { "x-webxi-version": version, "cache-control": "no-cache" };
    expect(send("GET", `${BOX}/Inputs/SampleRate`, undefined, asked)).toMatchObject({
      status: 200,
      json: 65536,
      headers: {
        "content-type": "application/json",
        "x-webxi-version": "1.0",
        "cache-control": "no-cache",
      },
    });
  }
});

test("§4.2.1, §4.3.1, §4.3.2: states and actions of applications and channels", () => {
  const State = enumeration(["Deactivated", "Activated", "Running"]);
  const Analog = node({ State, Inputs: node({ Detect: func() }) });
  const { device, get, put } = bench(
    { State, io: node({ Analog }) },
    { channels: "io" },
    { name: "SLM" },
  );
  device.io.Analog.Inputs.Detect.onInvoke(() => device.io.Analog.State.set("Activated"));
  expect(get("/WebXi/Applications/SLM")).toEqual({ State: "Deactivated" });
  expect(put("/WebXi/Channels/Analog/Inputs?Action=Detect").status).toBe(200);
  expect(get("/WebXi/Channels/Analog/State")).toBe("Activated");
});

test("§4.4: /WebXi/Sequences/SLM/Logging/6", () => {
  const LAeq = sequence({ id: 6, group: "Logging", type: "Int16", period: 1 });
  const { get } = bench({ LAeq }, {}, { name: "SLM" });
  expect(get("/WebXi/Sequences")).toEqual({ SLM: null });
  expect(get("/WebXi/Sequences/SLM/Logging")).toEqual({ 6: null });
  expect(get("/WebXi/Sequences/SLM/Logging/6/Name")).toBe("LAeq");
  expect(get("/WebXi/Sequences/SLM/Logging/6/PeriodTime")).toBe(2 ** 32);
});

test("§4.6: the Device of a sound level meter", () => {
  const device = {
    class: "Analyzer",
    family: "SLM",
    description: "Sound Level Meter",
    serialNumber: "1234",
    type: "-2245---",
    firmware: "1.0.0.0",
    hardware: "0.3.0.0",
    system: "0.3.0.596",
  };
  expect(bench({}, { device }).get("/WebXi/Device?Recursive")).toMatchObject({
    Class: "Analyzer",
    Family: "SLM",
    Description: "Sound Level Meter",
    SerialNumber: "1234",
    Type: "-2245---",
    Version: { Firmware: "1.0.0.0", Hardware: "0.3.0.0", System: "0.3.0.596" },
    TimeFamily: 536870912,
    StartTime: expect.any(BigInt),
    Time: expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/),
    Issues: { Current: { Description: "No error recorded", Error: "None" }, Reports: {} },
  });
});

test("§4.8.1: Select holds a branch's name, and branches that are not in use can be set", () => {
  const input = () => node({ Gain: number(0), Active: boolean({ access: "readWrite" }) });
  const Select = enumeration(["Direct", "Preamp", "CCLD"], {
    default: "Preamp",
    access: "readWrite",
  });
  const Functions = node({ Select, Direct: input(), Preamp: input(), CCLD: input() });
  const { device, get, put } = bench({ Functions });
  expect(get(`${BOX}/Functions/Select`)).toBe("Preamp");
  expect(put(`${BOX}/Functions`, { CCLD: { Gain: 3, Active: true } }).status).toBe(200);
  expect(put(`${BOX}/Functions/Select`, "ccld").status).toBe(200);
  expect(put(`${BOX}/Functions/Select`, "Other").status).toBe(400);
  expect(device.Functions.Select.get()).toBe("CCLD");
  expect(get(`${BOX}/Functions/CCLD`)).toEqual({ Gain: 3, Active: true });
});

test("§5.1: GET /WebXi/Login?Metadata&Recursive gives all but the values", () => {
  const { get } = bench({ Login: node({ User: string({ description: "Who", maxBytes: 8 }) }) });
  expect(get(`${BOX}/Login?Metadata&Recursive`)).toEqual({
    Metadata: { Flags: ["ReportChange"] },
    User: {
      Metadata: {
        Description: "Who",
        DataType: "String",
        MaxLength: 8,
        Flags: ["ReadOnly", "ReportChange"],
      },
    },
  });
  expect(get(`${BOX}/Login?Metadata=All`)).toEqual(get(`${BOX}/Login?Metadata`));
});

test("§5.2: metadata has the structure of the data", () => {
  const text = (description) => string({ description });
  const Address = node({ Street: text("Street name"), Town: text("Town name") });
  const Person = node(
    { Name: text("Name of the person"), Address },
    { description: "Address of the person" },
  );
  expect(bench({ Person }).get(`${BOX}/Person?Metadata=Description&Recursive`)).toEqual({
    Name: { Metadata: { Description: "Name of the person" } },
    Address: {
      Metadata: {},
      Street: { Metadata: { Description: "Street name" } },
      Town: { Metadata: { Description: "Town name" } },
    },
    Metadata: { Description: "Address of the person" },
  });
});

test("§6.1: PUT someNode?Action=SetFlag&Argument=ReportChange=true", () => {
  const { get, put } = bench(
    { someNode: number(0) },
    { nodes: { someNode: { reportChange: false } } },
  );
  const flags = () => get(`${BOX}/someNode?Metadata=Flags`).Metadata.Flags;
  expect(flags()).not.toContain("ReportChange");
  expect(put(`${BOX}/someNode?Action=SetFlag&Argument=ReportChange=true`).status).toBe(200);
  expect(flags()).toContain("ReportChange");
});

test.each(["/WebXi", `${BOX}/a`])("§6.3: PUT %s?Action=Log&Argument=SomeText", (path) => {
  const { put, send, stream } = example();
  const { take } = stream({ MessageTypes: ["Debug"] });
  expect(put(`${path}?Action=Log&Argument=SomeText`).status).toBe(200);
  expect(send("GET", "/WebXi/Device/Log").text).toMatch(/^\S+Z SomeText\n$/);
  expect(take()).toMatchObject([{ type: "debug", text: "SomeText" }]);
});

// The examples of chapter 7 are in files.test.ts.

test("§9.1, §9.1.1: a stream is created, shows in the tree, and is deleted", () => {
  const { get, send } = bench({ level: sequence({ id: 6 }) });
  const request = {
    ConnectionType: "Socket",
    Name: "My Stream",
    Direction: "FromDevice",
    Sequences: [6],
    MessageTypes: ["SequenceData", "State"],
  };
  const created = { status: 201, text: '{"URI":["/WebXi/Streams/1"]}' };
  expect(send("POST", "/WebXi/Streams", request)).toMatchObject(created);
  expect(get("/WebXi/Streams/1")).toEqual({ ...request, State: "Ready", Port: expect.any(Number) });
  expect(send("DELETE", "/WebXi/Streams/1").status).toBe(200);
  expect(get("/WebXi/Streams")).toEqual({});
});

test("§3.5.4, §9.5.9: PUT /WebXi?Someaction&Sync=1234", () => {
  const { put, stream } = example();
  const { take } = stream({ MessageTypes: ["Sync"] });
  expect(put("/WebXi?Someaction&Sync=1234").status).toBe(200);
  expect(take(0)).toMatchObject([{ type: "sync", id: 1234 }]);
});
