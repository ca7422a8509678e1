import { beforeAll, describe, expect, test } from "vitest";
import { packageVersion } from "../../../tools/cli/package-root.ts";
import { fromRoot } from "../../../tools/setup/sources.mjs";
import { ADDRESS, lacksNamespaces, runIsolated } from "./namespace.ts";

describe.skipIf(lacksNamespaces)("a box on Node (needs root, for a network namespace)", () => {
  let seen;
  beforeAll(async () => {
    seen = await runIsolated(new URL("box.ts", import.meta.url), fromRoot("dist"), ADDRESS);
  }, 60_000);

  test("is listed by discover, with the port that its page really has", () => {
    const url = `http://${ADDRESS}:${seen.port}/`;
    expect(seen.first).toMatchObject([
      { name: "tally", address: ADDRESS, version: packageVersion(), url, safeMode: false },
    ]);
  });

  test("is reached by a NAME.local that the system cannot resolve", () => {
    expect(seen.confirmed).toBe("foh");
  });

  test("is listed under a new name alone, with an uptime that has gone on", () => {
    expect(seen.renamed).toMatchObject([{ name: "foh", device: "tally" }]);
    expect(seen.renamed[0].uptime).toBeGreaterThanOrEqual(Math.floor(seen.elapsed));
  });

  test("gives that name to what Ember+ and WebXi announce", () => {
    const named = [{ name: "foh: tally" }];
    expect(seen).toMatchObject({ providers: named, pages: named });
  });
});
