// `src/NAME/kernels/WORK.ts` is a kernel if it has a twin in C, which then takes its place on XS.
// In JavaScript, because the package's own build uses this too.

import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

/** The folder under `hosts/xs/native`, which is also the name of its module. */
export const nativeFolderOf = (owner) => (owner === "bytes" ? "kernels" : `${owner}-kernels`);

export function nativeModuleOf(file) {
  const [, root, owner, name] = /^(.*)src.(\w+).kernels.([\w-]+)\.ts$/.exec(file) ?? [];
  if (!name) return undefined;
  const folder = nativeFolderOf(owner);
  const twin = join(root, "hosts", "xs", "native", folder, `kernel-${name}.c`);
  return existsSync(twin) ? `cinderwire:${folder}` : undefined;
}

export const nativeKernels = {
  name: "native-kernels",
  resolveId(specifier, importer = "") {
    const id = nativeModuleOf(resolve(dirname(importer), specifier));
    return id && { id, external: true };
  },
};
