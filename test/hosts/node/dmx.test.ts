import { expect, test, vi } from "vitest";
import { SerialDmxLines } from "../../../hosts/node/dmx.ts";

const TIMING = { breakTime: 176, markTime: 16 };

/** An adapter that notes each call, and that can be unplugged. */
function adapter() {
  const state = { plugged: true, calls: [] as unknown[], warnings: [] as string[] };
  const note = (name) => async (argument) => {
    if (!state.plugged) throw new Error("Error: No such device");
    state.calls.push(argument === undefined ? [name] : [name, argument]);
  };
  const port = Object.fromEntries(
    ["set", "write", "drain", "close"].map((name) => [name, note(name)]),
  );
  const open = (options) => note("open")(options).then(() => port);
  const lines = new SerialDmxLines((message) => state.warnings.push(message), open as any);
  const output = lines.openOutput({ path: "COM3", ...TIMING })!;
  const send = (...bytes) =>
    vi.waitUntil(() => output.send(Uint8Array.of(9, ...bytes), 1, 1 + bytes.length), 20_000);
  return { state, lines, output, send };
}

test("a packet is a break, a mark and the bytes, at 250 kbit/s and 8N2", async () => {
  const { state, output, send } = adapter();
  await send(0, 1, 2);
  expect(output.send(Uint8Array.of(0), 0, 1)).toBe(false);
  output.close();
  await vi.waitUntil(() => state.calls.length === 6, 20_000);
  expect(state.calls).toEqual([
    ["open", { path: "COM3", baudRate: 250_000, dataBits: 8, stopBits: 2, parity: "none" }],
    ["set", { brk: true, rts: false, dtr: true }],
    ["set", { brk: false, rts: false, dtr: true }],
    ["write", Buffer.of(0, 1, 2)],
    ["drain"],
    ["close"],
  ]);
});

test("an unplugged adapter gives one warning, and is used again when it returns", async () => {
  const { state, output, send } = adapter();
  await send(0, 1);
  state.plugged = false;
  await vi.waitUntil(() => state.warnings.length > 0, 20_000);
  state.plugged = true;
  await send(0, 2);
  await vi.waitFor(() => expect(state.calls).toContainEqual(["write", Buffer.of(0, 2)]), 20_000);
  output.close();
  expect(state.warnings).toEqual([
    "The DMX adapter on COM3 failed (No such device). Check that port.",
  ]);
});

test("a port that does not exist is a warning, and there is no line without a path", async () => {
  const warnings: string[] = [];
  const lines = new SerialDmxLines((message) => warnings.push(message));
  const output = lines.openOutput({ path: "/nonexistent/dmx", ...TIMING })!;
  await vi.waitUntil(() => warnings.length > 0, 20_000);
  expect(warnings[0]).toMatch(/nonexistent\/dmx cannot be opened \(No such file/);
  expect(output.send(Uint8Array.of(0), 0, 1)).toBe(false);
  output.close();
  expect([lines.openOutput(TIMING), lines.openInput()]).toEqual([undefined, undefined]);
});

test("a port that opens but cannot send a break takes no more packets", async () => {
  const calls = { open: 0 };
  const port = { set: () => Promise.reject(new Error("Not supported")), close: async () => {} };
  const lines = new SerialDmxLines(
    () => {},
    async () => (calls.open++, port as any),
  );
  const output = lines.openOutput({ path: "COM3", ...TIMING })!;
  let taken = 0;
  await vi.waitUntil(() => {
    if (output.send(Uint8Array.of(0), 0, 1)) taken++;
    return calls.open === 3;
  }, 20_000);
  output.close();
  expect(taken).toBe(1);
});
