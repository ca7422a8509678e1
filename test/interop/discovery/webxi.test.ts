import { expect, test } from "vitest";
import { fromRoot } from "../../../tools/setup/sources.mjs";
import { ADDRESS, lacksNamespaces, runIsolated } from "./namespace.ts";

test.skipIf(lacksNamespaces)(
  "webxi discover finds a device that announces (needs root)",
  async () => {
    const module = new URL("webxi.ts", import.meta.url);
    const { stdout, port } = await runIsolated(module, fromRoot("dist"), ADDRESS);
    expect(JSON.parse(stdout)).toMatchObject({
      name: "loud",
      address: ADDRESS,
      port,
      version: "1.0",
    });
  },
);
