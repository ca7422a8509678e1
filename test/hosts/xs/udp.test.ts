// The simulator cannot join groups, so membership is tested against a stand-in for the SDK.

import { beforeEach, expect, test, vi } from "vitest";
import { XsUdp } from "../../../hosts/xs/udp.ts";
import { parseEndpoint } from "../../../src/ports/endpoint-text.ts";

const sdk = vi.hoisted(() => ({ calls: [] as string[], tick() {}, arrive: undefined as any }));

vi.mock("timer", () => ({ default: { repeat: (callback) => (sdk.tick = callback) } }));
vi.mock("embedded:io/socket/udp", () => ({
  default: class {
    constructor({ onReadable }) {
      sdk.arrive = onReadable;
    }
    read = () => Object.assign(new ArrayBuffer(1), { address: "10.0.0.7", port: 9 });
    add = (group) => sdk.calls.push(`add ${group}`);
    remove = (group) => sdk.calls.push(`remove ${group}`);
    close = () => sdk.calls.push("close");
  },
}));

const GROUP = parseEndpoint("239.255.0.1", 5568);
const AGAIN = ["remove 239.255.0.1", "add 239.255.0.1"];
const OPTIONS = { service: "sacn", port: 5568, multicast: true, onDatagram() {} };

let udp, socket;
beforeEach(() => {
  udp = new XsUdp();
  socket = udp.open(OPTIONS);
  sdk.calls = [];
  socket.join(GROUP);
});

test("a group is joined once, again on link-up, and left on closing", () => {
  expect(socket.join(GROUP)).toBe(true);
  udp.rejoin();
  socket.close();
  socket.close();
  udp.rejoin();
  expect(sdk.calls).toEqual(["add 239.255.0.1", ...AGAIN, "remove 239.255.0.1", "close"]);
});

test("a socket joins again by itself only while it hears nothing", () => {
  sdk.calls = [];
  sdk.arrive(1);
  sdk.tick();
  expect(sdk.calls).toEqual([]);
  sdk.tick();
  expect(sdk.calls).toEqual(AGAIN);
});

test("IPv6 is refused with the remedy", () => {
  expect(() => udp.open({ ...OPTIONS, version: 6 })).toThrow(/IPv6.*Switch it off/);
});
