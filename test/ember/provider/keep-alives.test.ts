import { expect, test } from "vitest";
import { boolean } from "../../../src/index.ts";
import { startProvider } from "../../support/ember-provider.ts";
import { fromHex } from "../../support/hex.ts";
import { escapedFrame } from "../../support/s101.ts";

test.each([
  [1, escapedFrame(fromHex("00 0e 01"))],
  [2, "f8 04 00000003 00 0e 01"],
])("a request of variant %i with no version byte is answered, and counted", (variant, request) => {
  const provider = startProvider({ onAir: boolean() });
  const consumer = provider.connect();
  consumer.sendBytes(fromHex(request));
  consumer.receive();
  expect(consumer.frames).toMatchObject([{ command: 2, variant }]);
  expect(provider.counters()).toMatchObject({ slips: 1, badFrames: 0 });
});
