import { once } from "node:events";
import { expect, test } from "vitest";
import { WebSocket } from "ws";
import { sequence } from "../../src/index.ts";
import { bench } from "../webxi/bench.ts";
import { served } from "../webxi/served.ts";

const tree = {
  level: sequence({ id: 1 }),
  out: sequence({ id: 2, type: "Int16", direction: "ToDevice" }),
};
const SOCKET = { ConnectionType: "Socket" };

test("when all streams are in use, one that has moved nothing for 30 s gives way", () => {
  const { stream, send, clock, device } = bench(tree, { limits: { streams: 3 } }, { linkBytes: 7 });
  const [busy, stalled, idle] = [[1], [1], []].map((Sequences) => stream({ Sequences }));
  const post = () => send("POST", "/WebXi/Streams", SOCKET).json.URI?.[0];
  for (let second = 0; second < 30; second++) {
    device.level.send(second);
    busy.take(999);
    expect(post()).toBeUndefined();
    clock.advance(1);
  }
  expect([post(), post(), post()]).toEqual([stalled.uri, idle.uri, undefined]);
  expect([busy.link.closed, idle.link.closed]).toEqual([false, true]);
});

test("an idle stream stays for as long as nobody needs its place", () => {
  const { stream, send, clock } = bench(tree);
  const { link } = stream({});
  clock.advance(86_400_000);
  expect([send("POST", "/WebXi/Streams", SOCKET).status, link.closed]).toEqual([201, false]);
});

test("a sender that has been silent for 30 s gives up its sequence to another", () => {
  const { stream, send, clock } = bench(tree);
  const request = { Direction: "ToDevice", Sequences: [2] };
  const { link } = stream(request);
  const post = () => send("POST", "/WebXi/Streams", { ...SOCKET, ...request }).status;
  clock.advance(29_999);
  expect(post()).toBe(503);
  clock.advance(1);
  expect([post(), link.closed]).toEqual([201, true]);
});

test("on Node, pings are answered only while the peer reads the answers", async () => {
  const { port, running } = await served(tree);
  const body = '{"ConnectionType":"WebSocket","Direction":"ToDevice"}';
  await fetch(`http://127.0.0.1:${port}/WebXi/Streams`, { method: "POST", body });
  const socket = new WebSocket(`ws://127.0.0.1:${port}/WebXi/Streams/1`);
  await once(socket, "open");
  // 19 MB, which is more than the system's buffers hold.
  const [pings, payload] = [150_000, Buffer.alloc(125)];
  socket.pause();
  for (let count = 0; count < pings; count++) socket.ping(payload);
  let pongs = 0;
  socket.on("pong", () => pongs++);
  socket.send("no message");
  await expect.poll(() => running.counters().webxi.badMessages, { timeout: 30_000 }).toBe(1);
  socket.resume();
  socket.close();
  await once(socket, "close");
  expect(pongs).toBeGreaterThan(0);
  expect(pongs).toBeLessThan(pings);
});
