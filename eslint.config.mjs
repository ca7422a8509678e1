import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

const FOUNDATION = ["bytes", "ports", "device"];

/** For each folder of `src/`, the other folders of `src/` that it may import. */
const MAY_IMPORT = {
  bytes: [],
  ports: ["bytes"],
  device: ["bytes", "ports"],
  ember: FOUNDATION,
  sacn: FOUNDATION,
  dmx: [...FOUNDATION, "sacn"],
  onewire: FOUNDATION,
  bridge: [...FOUNDATION, "onewire"],
  webxi: FOUNDATION,
  gpio: FOUNDATION,
  update: FOUNDATION,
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

const layers = Object.entries(MAY_IMPORT).map(([folder, allowed]) => {
  const others = Object.keys(MAY_IMPORT).filter((name) => ![folder, ...allowed].includes(name));
  return forbid([`src/${folder}/**`], packages, folders([...others, "hosts", "tools", "examples"]));
});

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
  forbid(["hosts/**"], folders(["tools", "examples"])),
  forbid(["hosts/sim/**"], packages, folders(["tools", "examples"])),
);
