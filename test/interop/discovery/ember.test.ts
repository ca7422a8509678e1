import { expect, test } from "vitest";
import { fromRoot } from "../../../tools/setup/sources.mjs";
import { ADDRESS, lacksNamespaces, runIsolated } from "./namespace.ts";

test.skipIf(lacksNamespaces)("ember discover lists those that announce (needs root)", async () => {
  const [module, file] = [new URL("ember.ts", import.meta.url), "test/stored/ember-tree-1.json"];
  expect(await runIsolated(module, fromRoot("dist"), ADDRESS, fromRoot(file))).toBe(
    `${ADDRESS}:9200        ember-tree-1\n${ADDRESS}:9100        loud\n`,
  );
});
