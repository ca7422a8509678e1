import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build, type Plugin } from "esbuild";

const NATIVE = fileURLToPath(new URL("../../hosts/xs/native/kernels/kernels.js", import.meta.url));
const SOURCES = fileURLToPath(new URL("../../src/bytes/kernels", import.meta.url));

/** As in firmware, kernels are the C ones. "reference:kernels" has those in TypeScript. */
const kernels: Plugin = {
  name: "kernels",
  setup(bundler) {
    const filter = /^cinderwire:kernels$|\/kernels\/[\w-]+\.ts$/;
    bundler.onResolve({ filter }, () => ({ path: NATIVE }));
    bundler.onResolve({ filter: /^reference:kernels$/ }, () => ({
      path: "kernels.ts",
      namespace: "reference",
    }));
    bundler.onLoad({ filter: /./, namespace: "reference" }, () => {
      const names = readdirSync(SOURCES).filter((name) => name.endsWith(".ts"));
      const contents = names.map((name) => `export * from "./${name}";`).join("\n");
      return { contents, resolveDir: SOURCES };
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
