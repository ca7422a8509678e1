// In JavaScript, because the package's own build uses it too.

const BASE = ["$(MODDABLE)/examples/manifest_base.json", "$(MODDABLE)/modules/io/manifest.json"];

/** The modules that adapters import and that the base lacks. */
const PROVIDERS = new Map([
  ["crypt", ["$(MODDABLE)/modules/crypt/digest/manifest.json"]],
  ["embedded:io/audio/in", ["$(MODDABLE)/modules/io/audioin/manifest.json"]],
  ["embedded:io/digital", ["./native/pins/manifest.json"]],
  ["embedded:network/dnssd", ["$(MODDABLE)/modules/io/dnssd/manifest.json"]],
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
    return native ? [`./native/${native}/manifest.json`] : (PROVIDERS.get(name) ?? []);
  });
  return [...new Set([...BASE, ...needed])];
}
