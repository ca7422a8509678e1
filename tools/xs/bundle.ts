import { basename, dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build, type Plugin } from "esbuild";
import { nativeModuleOf } from "../firmware/kernels.mjs";
import { bindingOf, kernelSources } from "./kernels.ts";

/**
 * As in firmware, kernels are the C ones. "native:kernels" has all of those, and
 * "reference:kernels" their twins in TypeScript.
 */
const kernels: Plugin = {
  name: "kernels",
  setup(bundler) {
    bundler.onResolve({ filter: /\/kernels\// }, ({ path, resolveDir }) => {
      // A kernel in TypeScript stays in TypeScript all the way down.
      const module =
        basename(resolveDir) !== "kernels" && nativeModuleOf(resolve(resolveDir, path));
      return module ? { path: bindingOf(module) } : undefined;
    });
    bundler.onResolve({ filter: /^(native|reference):kernels$/ }, ({ path }) => ({
      path,
      namespace: "kernels",
    }));
    bundler.onLoad({ filter: /./, namespace: "kernels" }, ({ path }) => {
      const sources = kernelSources();
      const bindings = new Set(sources.map((file) => bindingOf(nativeModuleOf(file) as string)));
      const files = path === "native:kernels" ? [...bindings] : sources;
      const contents = files.map((file) => `export * from ${JSON.stringify(file)};`).join("\n");
      return { contents, resolveDir: dirname(sources[0]) };
    });
  },
};

/** A portable module and all that it imports, as the text of one script. */
export async function bundleForXs(module: URL): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(module)],
    write: false,
    bundle: true,
    format: "esm",
    target: "es2022",
    plugins: [kernels],
  });
  return outputFiles[0].text;
}
