import { expect, test } from "vitest";
import { runOnXs } from "../../tools/xs/run.ts";

test("sACN and DMX512 allocate nothing on XS, also while sources come and go", async () => {
  const { show, device, gateway, monitor } = await runOnXs(
    new URL("scenarios/sacn.ts", import.meta.url),
  );
  expect(show).toEqual({ slots: 0, chunkBytes: 0 });

  const happened = (counters) => Object.keys(counters).filter((name) => counters[name] > 0);
  expect(happened(device)).toEqual(
    expect.arrayContaining(["refused", "timeouts", "syncLosses", "sent"]),
  );
  expect(happened(gateway)).toEqual(expect.arrayContaining(["dmxPackets", "sent"]));
  expect(happened(monitor)).toEqual(
    expect.arrayContaining(["looks", "alternates", "malformed", "outOfSequence", "discovered"]),
  );
  expect(happened(monitor)).toEqual(
    expect.arrayContaining(["sequenceSlips", "sharedCids", "formatSlips"]),
  );
}, 300_000);

test("patches allocate nothing before or after a move, and moves leak nothing", async () => {
  const reports = await runOnXs(new URL("scenarios/sacn-settings.ts", import.meta.url));
  const nothing = { slots: 0, chunkBytes: 0 };
  const shown = [55, 55, 55, "Desk é1, Desk é2"];
  expect(reports).toEqual({
    ...{ before: nothing, beforeShown: shown },
    ...{ after: nothing, afterShown: shown },
    leaked: [0, 0],
  });
}, 300_000);
