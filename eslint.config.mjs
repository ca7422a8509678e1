import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";
import { FOLDERS, neededBy } from "./tools/services.mjs";

const FOUNDATION = ["bytes", "ports", "device"];

/** For each folder of `src/`, the other folders of `src/` that it may import. */
const MAY_IMPORT = {
  bytes: [],
  ports: ["bytes"],
  device: ["bytes", "ports"],
  ...Object.fromEntries(
    FOLDERS.map((name) => [name, [...FOUNDATION, ...neededBy(name, "imports")]]),
  ),
};

const forbid = (files, ...patterns) => ({
  files,
  rules: { "no-restricted-imports": ["error", { patterns }] },
});

const folders = (names) => ({
  regex: `^(\\.\\./)+(${names.join("|")})/`,
  message: "Imports point one way: tools, hosts, protocols, device, then ports and bytes.",
});

const packages = {
  regex: "^[^.]",
  message: "Portable code imports nothing from Node, Moddable or a package.",
};

const above = (regex) => ({
  regex,
  message: "Within a protocol, imports point one way: service, engine, codec, then kernels.",
});

/** For each layer of a protocol, what it may not know. Nor may it go round by an entry point. */
const BEYOND = {
  kernels: [above("/(codec|engine|service|device|ports)/|/index\\.ts$")],
  codec: [above("/(engine|service|device)/|/ports/(clock|datagram|host)|/index\\.ts$")],
  engine: [above("/service/|/ports/host|/index\\.ts$")],
};

const layers = Object.entries(MAY_IMPORT).flatMap(([folder, allowed]) => {
  const others = Object.keys(MAY_IMPORT).filter((name) => ![folder, ...allowed].includes(name));
  const foreign = [packages, folders([...others, "hosts", "tools", "examples"])];
  return [
    forbid([`src/${folder}/**`], ...foreign),
    ...Object.entries(BEYOND).map(([layer, beyond]) =>
      forbid([`src/${folder}/${layer}/**`], ...foreign, ...beyond),
    ),
  ];
});

const TIMELESS = [
  "CallExpression[callee.property.name='alarm']",
  "[async=true]",
  "Identifier[name='Promise']",
].map((selector) => ({ selector, message: "An engine starts no timer and makes no promise." }));

export default defineConfig(
  { ignores: ["dist", "**/build"] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    languageOptions: { globals: { console: "readonly", process: "readonly", URL: "readonly" } },
    rules: {
      eqeqeq: "error",
      "max-len": ["error", { code: 100, ignoreUrls: true }],
    },
  },
  {
    files: ["{src,hosts,tools,examples}/**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: {
        project: ["tsconfig.json", "src/tsconfig.json", "hosts/*/tsconfig.json"],
        tsconfigRootDir: import.meta.dirname,
      },
    },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  {
    files: ["test/**"],
    rules: {
      "@typescript-eslint/no-explicit-any": "off",
      "@typescript-eslint/no-non-null-assertion": "off",
    },
  },
  forbid(["src/*.ts"], packages, folders(["hosts", "tools", "examples"])),
  layers,
  { files: ["src/*/{codec,engine}/**"], rules: { "no-restricted-syntax": ["error", ...TIMELESS] } },
  forbid(["hosts/**"], folders(["tools", "examples"])),
  forbid(["hosts/sim/**"], packages, folders(["tools", "examples"])),
);
