import { expect, test } from "vitest";
import { real } from "../../../src/index.ts";
import { startProvider } from "../../support/ember-provider.ts";
import { toHex } from "../../support/hex.ts";

test.each([
  [false, "0904c0070001", "090480000001"],
  [true, "0903c00701", "0903800001"],
])("with compactLengths %s, -128 goes as %s and 1 as %s", (compactLengths, minimum, value) => {
  const consumer = startProvider(
    { gain: real({ min: -128, default: 1 }) },
    { compactLengths },
  ).connect();
  expect(consumer.directory("1").children[0].contents).toMatchObject({ minimum: -128, value: 1 });
  const sent = toHex(consumer.frames[0].payload);
  expect(sent).toMatch(new RegExp(`a3..${minimum}.*a2..${value}`));
});
