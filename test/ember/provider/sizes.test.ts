// The list "Performance Characteristics" of the specification, in bytes on the wire.

import { expect, test } from "vitest";
import { Disposition, encodeGlow, FieldMask } from "../../../src/ember/index.ts";
import { matrix, node } from "../../../src/index.ts";
import { command, startProvider } from "../../support/ember-provider.ts";
import { deframe, framesOf } from "../../support/s101.ts";

/** As deep as the matrix of the specification's examples. */
const path = [1, 1, 1];
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

/** Signals given by number are listed in a directory, as the specification's are. */
function startRouter(type, size, sourcesOf, compactLengths = true) {
  const tree = {
    router: node({ matrix: matrix({ type, targets: upTo(size), sources: upTo(size) }) }),
  };
  const { device, clock, connect } = startProvider(tree, { compactLengths });
  for (const target of upTo(size)) device.router.matrix.set(target, sourcesOf(target));
  const consumer = connect();
  const bytes = new Uint8Array(4096);
  function replyBytes(fields) {
    consumer.send([{ kind: "matrix", path, ...fields }]);
    let total = 0;
    for (let count = 1; count > 0; total += count) {
      clock.advance();
      count = consumer.stream.read(bytes, 0, bytes.length);
    }
    return total;
  }
  const directory = (dirFieldMask?) => replyBytes({ children: [command(32, { dirFieldMask })] });
  return { replyBytes, directory, lastFrame: () => deframe(bytes)[0] };
}

const own = (target) => [target];

test("setting one connection takes 46 bytes, and reporting it 51", () => {
  const connections = [{ target: 3, sources: [7] }];
  const compact = (fields) =>
    encodeGlow({ elements: [{ kind: "matrix", path, ...fields }] }, { compactLengths: true });
  expect(framesOf(compact({ connections })).map(({ length }) => length)).toEqual([46]);

  const { replyBytes, lastFrame } = startRouter("oneToN", 200, own);
  expect(replyBytes({ connections })).toBe(51);
  const modified = [{ ...connections[0], disposition: Disposition.modified }];
  expect(lastFrame().payload).toEqual(compact({ connections: modified }));
});

test("the other rows have the sizes that docs/performance.md gives", () => {
  const large = startRouter("nToN", 1000, own);
  expect([
    startRouter("oneToN", 200, own).directory(),
    startRouter("nToN", 4, own).directory(),
    startRouter("nToN", 4, () => upTo(4)).directory(),
    large.directory(),
    large.directory(FieldMask.connections),
    startRouter("nToN", 1000, () => upTo(1000)).directory(),
    large.replyBytes({ connections: [{ target: 3, sources: upTo(1000) }] }),
  ]).toEqual([6862, 217, 228, 36_126, 16_008, 1_938_579, 1955]);
});

test("without compact lengths the report takes 64 bytes", () => {
  const { replyBytes } = startRouter("oneToN", 200, own, false);
  expect(replyBytes({ connections: [{ target: 3, sources: [7] }] })).toBe(64);
});
