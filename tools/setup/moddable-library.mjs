// The package as Moddable modules, with a manifest for each protocol, for applications that are not
// made by `cinderwire build`. Each source file stays a module, so that manifests can be combined.

import { posix } from "node:path";
import { manifestsFor, SDK_BASE } from "../firmware/manifests.mjs";
import { FOLDERS, neededBy } from "../services.mjs";
import { fromRoot } from "./sources.mjs";

const sourcesOf = (protocol) => [
  "src/index",
  `src/${protocol}/index`,
  ...["host", "store", "system", ...neededBy(protocol, "adapters")].map(
    (adapter) => `hosts/xs/${adapter}`,
  ),
];

/** `src/ember/index.js` is `cinderwire/ember`, and `hosts/xs/tcp.js` is `cinderwire/xs/tcp`. */
const specifierOf = (file) =>
  `cinderwire/${file.replace(/^(src|hosts)\//, "")}`.replace(/(\/index)?\.js$/, "");

function manifestOf(protocol, bundle) {
  const reached = new Set(sourcesOf(protocol).map((source) => `${source}.js`));
  for (const file of reached) bundle[file]?.imports.forEach((each) => reached.add(each));
  const own = [...reached].filter((file) => file in bundle);
  const include = manifestsFor([...reached].filter((file) => !(file in bundle)));
  return {
    include: [...SDK_BASE, ...include.map((path) => path.replace(/^\.\//, "../../hosts/xs/"))],
    modules: Object.fromEntries(own.map((file) => [specifierOf(file), `./${file.slice(0, -3)}`])),
    preload: own.map(specifierOf),
  };
}

const manifests = {
  name: "moddable-manifests",
  renderChunk: (code, { fileName }) =>
    code.replace(/^((?:import|export) .*)'(\.\.?\/.*)';$/gm, (_, start, path) => {
      return `${start}'${specifierOf(posix.join(posix.dirname(fileName), path))}';`;
    }),
  generateBundle(_, bundle) {
    for (const protocol of FOLDERS) {
      const source = `${JSON.stringify(manifestOf(protocol, bundle), undefined, 2)}\n`;
      this.emitFile({ type: "asset", fileName: `${protocol}.json`, source });
    }
  },
};

export function moddableLibrary({ plugins, ...options }) {
  const sources = new Set(FOLDERS.flatMap(sourcesOf));
  return {
    ...options,
    input: [...sources].map((source) => fromRoot(`${source}.ts`)),
    plugins: [...plugins, manifests],
    output: {
      dir: fromRoot("dist/moddable"),
      preserveModules: true,
      preserveModulesRoot: fromRoot(""),
      generatedCode: { constBindings: true },
    },
  };
}
