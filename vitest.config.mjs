import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const fromRoot = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Examples import the package by name, as users do. Tests run them against the sources. */
const packageSources = {
  name: "package-sources",
  enforce: "pre",
  resolveId(id) {
    const [name, entry = ""] = id.split("/");
    if (name !== "cinderwire") return undefined;
    return [`src/${entry}/index.ts`, `hosts/${entry}/index.ts`].map(fromRoot).find(existsSync);
  },
};

const project = (name, options) => ({ extends: true, test: { name, ...options } });

export default defineConfig({
  plugins: [packageSources],
  test: {
    setupFiles: ["test/support/seed.ts"],
    testTimeout: 60_000,
    hookTimeout: 300_000,
    projects: [
      project("unit", {
        include: ["test/**/*.test.ts"],
        exclude: ["test/interop/**", "test/sdk/**"],
      }),
      project("interop", { include: ["test/interop/**/*.test.ts"], fileParallelism: false }),
      project("sdk", { include: ["test/sdk/**/*.test.ts"], fileParallelism: false }),
    ],
  },
});
