import { expect, test } from "vitest";
import { onTcp } from "../../ember/consumer/peer-on-tcp.ts";
import { matrix, node, parameter, ScriptedPeer } from "../../ember/consumer/scripted-peer.ts";
import { ember, printed } from "./bench.ts";

const CHANGE = "60166b14a0126910a0040d020101a1083106a2040202ff38";
const routesOf = (peer) => peer.messages.flatMap(({ elements }) => elements[0].connections ?? []);

test("set --display applies the factor of a parameter whose change came first", async () => {
  const peer = new ScriptedPeer([node(1, "d", [parameter(1, "gain", -200n, { factor: 10 })])]);
  peer.onConnect = () => peer.send(CHANGE);
  expect(await printed("set", await onTcp(peer), "1.1", "-6", "--display")).toBe("-6\n");
  expect(peer.at([1, 1]).contents.value).toBe(-60n);
});

test("and writes nothing if the device never says what that parameter is", async () => {
  const peer = new ScriptedPeer([node(1, "d", [parameter(2, "other", 0n)])]);
  const written: unknown[] = [];
  peer.onConnect = () => peer.send(CHANGE);
  peer.onSet = (_, value) => (written.push(value), true);
  const target = await onTcp(peer);
  const { status, stderr } = await ember("set", target, "1.1", "-6", "--display");
  expect([status, written]).toEqual([1, []]);
  expect(stderr).toContain("does not describe d/#1");
});

test("a route by numbers goes out before any label is asked for", async () => {
  const peer = new ScriptedPeer([matrix(1, "m", [], { labels: [{ basePath: [1, 9] }] })]);
  const routed: number[] = [];
  peer.onDirectory = (path) => path.length > 1 && (routed.push(routesOf(peer).length), true);
  expect(await printed("connect", await onTcp(peer), "m", "1=2")).toBe("1 <- 2\n");
  expect(new Set(routed)).toEqual(new Set([1]));
});

test("tree shows odd identifiers beside their paths, and set refuses a shared one", async () => {
  const siblings = ["Mic", "Mic", "I/O"].map((name, n) => parameter(n + 1, name, 0n));
  const target = await onTcp(new ScriptedPeer(siblings));
  const lines = (await printed("tree", target)).trim().split("\n");
  expect(lines.map((line) => line.replace(/ = .*\]/, ""))).toEqual([
    '#1 "Mic"',
    '#2 "Mic"',
    '#3 "I/O"',
  ]);
  expect(await ember("set", target, "Mic", "5")).toMatchObject({
    status: 1,
    stderr: "cinderwire: 2 elements are called Mic. Say which by its number: #1, #2.\n",
  });
  expect(await printed("set", target, "#2", "5")).toBe("5\n");
});

test("dump records a node of which a change comes in the form of a parameter's", async () => {
  const peer = new ScriptedPeer([node(1, "d")]);
  const mislabelled = [{ kind: "parameter", path: [1], contents: { factor: 10 } }];
  peer.onDirectory = (path) => path.length > 0 && (peer.send(mislabelled), false);
  const { elements } = JSON.parse(await printed("dump", await onTcp(peer)));
  expect(elements).toEqual([{ kind: "node", number: 1, contents: { identifier: "d" } }]);
});

function labelled() {
  const side = (number, labels) =>
    node(
      number,
      `side${number}`,
      labels.map((label, n) => parameter(n, `s${n}`, label)),
    );
  return new ScriptedPeer([
    matrix(1, "m", [], { type: 2, labels: [{ basePath: [2] }] }),
    node(2, "labels", [
      side(1, ["Main    ", "101", "A=B", "0"]),
      side(2, ["  Mic\0\0", "Host, left", "2024", "001", "L", "R", "L,R", "1"]),
    ]),
  ]);
}

test.each([
  [["Main=Mic"], 0, [0]],
  [["Main=Host, left"], 0, [1]],
  [["Main", "Host, left"], 0, [1]],
  [["Main=Mic,Host, left,L"], 0, [0, 1, 4]],
  [["101=2024"], 1, [2]],
  [["A=B=001"], 2, [3]],
  [['"0"="1"'], 3, [7]],
  [['Main="L,R"'], 0, [6]],
])("connect %j names its signals", async (words, target, sources) => {
  const peer = labelled();
  await printed("connect", await onTcp(peer), "m", ...words);
  expect(routesOf(peer)).toMatchObject([{ target, sources }]);
});

test("connect refuses a route that can be read in two ways", async () => {
  const peer = labelled();
  const { status, stderr } = await ember("connect", await onTcp(peer), "m", "Main=L,R");
  expect([status, routesOf(peer)]).toEqual([1, []]);
  expect(stderr).toContain("can be read in two ways");
});
