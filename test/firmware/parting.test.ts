import { expect, test } from "vitest";
import { defineDevice, integer } from "../../src/index.ts";
import { sacn } from "../../src/sacn/index.ts";
import { settings } from "../../src/settings/index.ts";
import { surveyDevice } from "../../tools/firmware/survey.ts";

const NAMES = ["a", "b", "c", "d", "e"];
/** With four sources, by the manual. */
const UNIVERSE_BYTES = 19 * 512;

function surveyOf(spareUniverses, services = [settings()], observer?) {
  const tree = Object.fromEntries(NAMES.map((name) => [name, integer()]));
  const inputs = Object.fromEntries(NAMES.map((name) => [name, { universe: 9, slot: 1 }]));
  const all = [sacn({ inputs, spareUniverses }), ...services];
  return surveyDevice(defineDevice({ name: "box", tree, services: all }), undefined, observer);
}

test("a board has groups and memory for as many universes as its patches can part onto", () => {
  const surveys = [0, undefined, 64].map((spare) => surveyOf(spare));
  expect(surveys.map(({ counts }) => counts.groups)).toEqual([1, 3, 5]);
  expect(surveys.map(({ counts }) => counts.groupSockets)).toEqual([1, 1, 1]);
  const [one, three] = surveys.map(({ memory }) => memory.chunkBytes);
  expect(three - one).toBeGreaterThan(2 * UNIVERSE_BYTES);
});

test("a device without settings needs only the groups of its definition", () => {
  expect(surveyOf(64, []).counts.groups).toBe(1);
});

test("the rehearsal finds the patches where the definition has them", () => {
  const universes: number[] = [];
  const run = ({ tree }) => universes.push(tree.settings.sacn.inputs.e.universe.get());
  surveyOf(2, [settings()], { on: (host) => host, run });
  expect(universes).toEqual([9]);
});
