import { rmSync } from "node:fs";
import { isAbsolute } from "node:path";
import { nativeKernels } from "./tools/firmware/kernels.mjs";
import { moddableLibrary } from "./tools/setup/moddable-library.mjs";
import { packedPage } from "./tools/setup/page.mjs";
import { entryPoints, fromRoot, packageSources, typescript } from "./tools/setup/sources.mjs";

const dist = fromRoot("dist");

/** Packages, Node's modules and the Moddable SDK's stay imports. */
const external = (id) => !/^(\.|cinderwire(\/|$))/.test(id) && !isAbsolute(id);
const treeshake = { moduleSideEffects: false };

const code = {
  input: {
    ...entryPoints(),
    cli: fromRoot("tools/cli/main.ts"),
    page: fromRoot("hosts/browser/packed.js"),
  },
  external,
  treeshake,
  plugins: [
    { name: "clean", buildStart: () => rmSync(dist, { recursive: true, force: true }) },
    packedPage,
    typescript,
  ],
  output: {
    dir: dist,
    chunkFileNames: "chunks/[name]-[hash].js",
    generatedCode: "es2015",
    hoistTransitiveImports: false,
    banner: ({ name }) => (name === "cli" ? "#!/usr/bin/env node" : ""),
  },
};

/** What the top-level manifest.json builds. */
const firmware = {
  input: fromRoot("examples/studio/firmware.ts"),
  external,
  treeshake,
  plugins: [nativeKernels, packageSources, packedPage, typescript],
  output: { file: `${dist}/studio/main.js`, generatedCode: "es2015" },
};

async function types() {
  const { dts } = await import("rollup-plugin-dts");
  return {
    input: entryPoints(),
    external,
    plugins: [
      dts({ tsconfig: fromRoot("tsconfig.json"), compilerOptions: { stripInternal: true } }),
    ],
    output: { dir: dist, chunkFileNames: "chunks/[name]-[hash].d.ts" },
  };
}

const library = moddableLibrary({
  external,
  treeshake,
  plugins: [nativeKernels, packedPage, typescript],
});

export default [code, library, firmware, ...(process.env.SKIP_TYPES ? [] : [await types()])];
