import { existsSync, readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { transform } from "esbuild";

export const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** By name, the source of each entry point of the package. */
export function entryPoints() {
  const folders = ["src", "hosts"].flatMap((top) =>
    readdirSync(fromRoot(top)).map((name) => [name, fromRoot(`${top}/${name}/index.ts`)]),
  );
  const all = [["index", fromRoot("src/index.ts")], ...folders];
  return Object.fromEntries(all.filter(([, file]) => existsSync(file)));
}

/** Examples import the package by name, as users do. This gives them its sources. */
export const packageSources = {
  name: "package-sources",
  enforce: "pre",
  resolveId(id) {
    const [name, entry = "index"] = id.split("/");
    return name === "cinderwire" ? entryPoints()[entry] : undefined;
  },
};

export const typescript = {
  name: "typescript",
  async transform(code, id) {
    if (!id.endsWith(".ts")) return undefined;
    const tsconfigRaw = { compilerOptions: { useDefineForClassFields: false } };
    const result = await transform(code, { loader: "ts", target: "es2022", tsconfigRaw });
    return { code: result.code, map: null };
  },
};
