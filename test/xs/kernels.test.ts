import { beforeAll, expect, test } from "vitest";
import { runOnXs } from "../../tools/xs/run.ts";

const sanitized = (name) =>
  runOnXs(new URL(`scenarios/${name}.ts`, import.meta.url), { sanitized: true });

let results;
beforeAll(async () => {
  results = await sanitized("kernels");
});

test("every export of a kernel has a native version, and arguments to try it with", () => {
  expect(results.lacking).toEqual([]);
});

test("each C kernel returns and writes what its TypeScript version does, when sanitized", () => {
  expect(Object.keys(results.kernels)).toContain("merge");
  for (const [name, { differs, outcomes }] of Object.entries<any>(results.kernels)) {
    expect(differs, name).toBeUndefined();
    expect(outcomes, name).toBeGreaterThan(1);
  }
});

test("the sanitizer stops a read of one byte past a fence", async () => {
  await expect(sanitized("kernel-overrun")).rejects.toThrow(/AddressSanitizer: use-after-poison/);
});

test("a kernel refuses what is not its kind of array, and survives any position", () => {
  expect(results.misuse).toEqual(
    [1, 4, 4].map((place) => expect.stringMatching(`^TypeError.*Argument ${place} of a kernel`)),
  );
  expect(results.wild).toEqual([true, false, false, true]);
});

test("the cases for the scanners reach every token and every fault", () => {
  const endings = ["0 0", "1 0", "2 0", "3 0", "4 0", "5 6", "5 7", "5 8"];
  expect(results.scanEndings).toEqual([
    expect.arrayContaining(endings),
    expect.arrayContaining([...endings, "5 9"]),
  ]);
});

test("a view is resized only within its buffer", () => {
  expect(results.resized).toEqual([3, 6, 0, 6]);
});
