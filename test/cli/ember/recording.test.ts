import { describe, expect, test } from "vitest";
import { Mirror } from "../../../src/ember/service/client/mirror.ts";
import { accepted, connect } from "../../../tools/cli/ember/emulator/rules.ts";
import { elementsFromJson, messageToJson } from "../../../tools/cli/ember/glow-json.ts";
import { grid } from "../../../tools/cli/ember/grid.ts";

function recorded(kind, contents, rest = {}): any {
  const mirror = new Mirror();
  mirror.apply({ elements: [{ kind, number: 1, contents, ...rest }] });
  return mirror.root.children[0];
}

test.each([
  [5n, 5],
  [2n ** 63n - 1n, { integer: "9223372036854775807" }],
  [0.1, 0.1],
  [5, { real: 5 }],
  [-Infinity, { real: "-Infinity" }],
  [NaN, { real: "NaN" }],
  [Uint8Array.of(0, 255), { octets: "00ff" }],
  [null, null],
])("the value %s is %j in JSON, and comes back as it was", (value, json) => {
  const elements = (it): any => [{ kind: "parameter", number: 1, contents: { value: it } }];
  expect(messageToJson({ elements: elements(value) })).toEqual({ elements: elements(json) });
  expect(elementsFromJson(elements(json))).toEqual(elements(value));
});

test.each([
  [{ value: 1.5 }, 2n, 2],
  [{ value: 1.5 }, NaN, undefined],
  [{ value: 1n, maximum: 3n }, 4n, undefined],
  [{ value: 1n }, "2", undefined],
  [{ value: 0n, enumeration: "a\nb" }, 2n, undefined],
  [{ value: 1n, access: 1 }, 2n, undefined],
  [{ value: 1n, default: null }, null, null],
  [{ value: 1n }, null, undefined],
])("an emulated parameter goes by its description (%#)", (contents, wanted, taken) => {
  expect(accepted(recorded("parameter", { access: 3, ...contents }), wanted)).toBe(taken);
});

test.each([
  ["1:N replaces", { type: 0 }, { target: 0, sources: [2], operation: 1 }, [[2], [1]]],
  ["1:N refuses two", { type: 0 }, { target: 0, sources: [1, 2] }, [[0], [1]]],
  ["1:1 moves a source", { type: 1 }, { target: 0, sources: [1] }, [[1], []]],
  ["N:N adds", { type: 2 }, { target: 0, sources: [2], operation: 1 }, [[0, 2], [1]]],
  ["N:N removes", { type: 2 }, { target: 1, sources: [1], operation: 2 }, [[0], []]],
  [
    "N:N has limits",
    { type: 2, maximumTotalConnects: 2 },
    { target: 0, sources: [0, 2] },
    [[0], [1]],
  ],
  ["a stranger is refused", { type: 2 }, { target: 0, sources: [3] }, [[0], [1]]],
])("in an emulated matrix, %s", (_, contents, wish, after) => {
  const connections = [0, 1].map((target) => ({ target, sources: [target] }));
  const matrix = recorded(
    "matrix",
    { targetCount: 2, sourceCount: 3, ...contents },
    { connections },
  );
  connect(matrix, wish);
  expect([...matrix.connections.values()]).toEqual(after);
});

describe("a grid that is too wide", () => {
  const connections = [{ target: 0, sources: [1] }];
  const labels = { targets: new Map([[0, "Main"]]), sources: new Map([[1, "x".repeat(120)]]) };
  const lines = (sourceCount) =>
    grid(recorded("matrix", { targetCount: 1, sourceCount }, { connections }), labels);

  test("moves its labels to a legend", () => {
    expect(lines(2)).toEqual(["        0  1", "0 Main  .  X", `source 1 ${"x".repeat(120)}`]);
  });

  test("even so becomes a list", () => {
    expect(lines(1000)).toEqual([`0 Main <- 1 ${"x".repeat(120)}`]);
  });
});
