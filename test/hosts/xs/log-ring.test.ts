import fc from "fast-check";
import { expect, test } from "vitest";
import { useProgram } from "../../support/c-program.ts";

const program = useProgram("test/hosts/xs/log-driver.c", "hosts/xs/native/board/log-ring.c");

function ring(...commands) {
  const [run, ...lines] = program(commands.map((it) => `${it}\n`).join("")).split("\n");
  return { run: Number(run), lines: lines.slice(0, -1) };
}

/** The driver's clock starts where 32 bits of milliseconds end. */
const shown = (text, number) => `${number} ${2 ** 32 + number} >${text}`;

test("it holds the latest lines that fit in 2 KiB, whole and in order", () => {
  const text = fc.nat(254).map((length) => "x".repeat(length));
  fc.assert(
    fc.property(fc.array(text, { maxLength: 60, size: "max" }), (texts) => {
      const bytesFrom = (at) => texts.slice(at).reduce((sum, it) => sum + 10 + it.length, 0);
      expect(ring(...texts).lines).toEqual(
        texts.map(shown).filter((_, at) => bytesFrom(at) <= 2048),
      );
    }),
    { numRuns: 40 },
  );
});

test("a line is cut at 255 bytes, between two characters", () => {
  expect(ring("x".repeat(3000), "€".repeat(100)).lines).toEqual(
    ["x".repeat(254), "€".repeat(84)].map(shown),
  );
});

test("the lines outlast a restart, which begins another run", () => {
  expect(ring("a", "restart", "b")).toEqual({ run: 78, lines: ["a", "b"].map(shown) });
});

test("memory that is damaged in any byte in use starts empty", () => {
  for (let at = 0; at < 20 + 11; at++) {
    expect(ring("a", `damage ${at}`, "restart")).toEqual({ run: 77, lines: [] });
  }
});
