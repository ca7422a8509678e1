import { expect, test } from "vitest";
import { NONE } from "../../src/bytes/bit-set.ts";
import { childByNumber, nextChild } from "../../src/device/state/navigation.ts";
import { node, pool, sequence, template } from "../../src/index.ts";
import { startProbed } from "../support/device.ts";
import { fromHex, toHex } from "../support/hex.ts";

function carried(tree) {
  const probed = startProbed(tree);
  const events: any[] = [];
  probed.state.feeds.carriers.push({
    wants: () => true,
    block: (_shape, bytes, start, end, time) => events.push([toHex(bytes, start, end), time]),
  });
  return { ...probed, events };
}

test("numbers are scaled, stored and handed to the carrier", () => {
  const bands = sequence({ type: "Int16", scale: 0.01, vectorLength: 2 });
  const { device, events } = carried({ bands });
  expect(device.bands.sendAll([94, NaN], 5)).toBe(true);
  expect(events).toEqual([["b8240080", 5]]);
});

test("a block that is too large, or holds part of a vector, is refused", () => {
  const { device, events } = carried({ bands: sequence({ vectorLength: 2 }) });
  expect([device.bands.send(1), device.bands.sendAll([1, 2, 3, 4])]).toEqual([false, false]);
  expect(events).toEqual([]);
});

test("a peer's block reaches the application as numbers", () => {
  const out = sequence({ direction: "ToDevice", type: "Int8", offset: 10, maxBytes: 4 });
  const { device, state, id } = startProbed({ out });
  const seen: number[] = [];
  device.out.onBlock((block) => seen.push(block.length, block.at(0), block.at(1)));
  const shape = state.model.shapeOf(id("out"));
  expect(state.feeds.deliver(shape, fromHex("01ff"), 0, 2)).toBe(true);
  expect(state.feeds.deliver(shape, new Uint8Array(5), 0, 5)).toBe(false);
  expect(seen).toEqual([2, 11, 9]);
});

test("protocols that walk the tree never meet a sequence", () => {
  const { state } = startProbed({ level: sequence() });
  expect([nextChild(state, 0, NONE), childByNumber(state, 0, 1)]).toEqual([NONE, NONE]);
});

test.each<any>([
  [sequence({ id: 40000 }), /up to 32767/],
  [sequence({ scale: 0 }), /scale not 0/],
  [sequence({ format: "Flac" }), /give maxBytes/],
  [sequence({ type: "Int24" as any }), /type must be one of/],
  [pool({ level: sequence() }, { size: 1 }), /cannot stand in a pool/],
  [template(node({ level: sequence() })), /cannot stand in a template/],
])("mistake %# in a definition is named", (element, message) => {
  expect(() => startProbed({ element })).toThrow(message);
});
