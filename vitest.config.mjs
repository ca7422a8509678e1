import { defineConfig } from "vitest/config";
import { packedPage } from "./tools/setup/page.mjs";
import { packageSources } from "./tools/setup/sources.mjs";

const project = (name, options) => ({ extends: true, test: { name, ...options } });
const LONG = { fileParallelism: false, testTimeout: 4 * 3_600_000 };

export default defineConfig({
  plugins: [packageSources, packedPage],
  test: {
    setupFiles: ["test/support/seed.ts"],
    // Vitest would leave one core idle, which is half of a small machine.
    maxWorkers: "100%",
    testTimeout: 60_000,
    hookTimeout: 300_000,
    projects: [
      project("unit", {
        include: ["test/**/*.test.ts"],
        exclude: ["test/interop/**", "test/sdk/**", "test/chip/**"],
      }),
      project("interop", { include: ["test/interop/**/*.test.ts"], fileParallelism: false }),
      project("sdk", { include: ["test/sdk/**/*.test.ts"], fileParallelism: false }),
      project("chip", {
        include: ["test/chip/**/*.test.ts"],
        ...{ fileParallelism: false, testTimeout: 900_000, hookTimeout: 900_000 },
      }),
      project("fuzz", { include: ["test/fuzz/*.fuzz.ts"], ...LONG }),
      project("soak", { include: ["test/soak/*.soak.ts"], ...LONG }),
    ],
  },
});
