// In JavaScript, because the package's own build uses it too.

/** What an application has on the SDK's own makefiles: in the simulator, or written by hand. */
export const SDK_BASE = [
  "$(MODDABLE)/examples/manifest_base.json",
  "$(MODDABLE)/modules/io/manifest.json",
];

/** The modules that adapters import, other than those in a folder of their name under `native`. */
const PROVIDERS = new Map([
  ["cinderwire:kernels", ["./native/kernels/kernels.json"]],
  ["crypt", ["$(MODDABLE)/modules/crypt/digest/manifest.json"]],
  ["embedded:storage/key-value", ["./native/key-value/manifest.json"]],
  [
    "modules",
    [
      "$(MODDABLE)/modules/base/modules/manifest.json",
      "$(MODDABLE)/modules/io/files/manifest.json",
    ],
  ],
]);

export function manifestsFor(imports) {
  const needed = imports.flatMap((name) => {
    const native = /^cinderwire:(.+)/.exec(name)?.[1];
    return PROVIDERS.get(name) ?? (native ? [`./native/${native}/manifest.json`] : []);
  });
  return [...new Set(needed)];
}
