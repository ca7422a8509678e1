import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { Command, Option } from "commander";
import { SECRETS_FILE } from "../../hosts/secrets/secrets.ts";
import { packageArchive } from "./package-archive.ts";
import { PACKAGE_ROOT, packageManifest } from "./package-root.ts";
import { printLine } from "./terminal.ts";

const EXAMPLES = join(PACKAGE_ROOT, "examples");

/** Files of an example that only make sense inside this package. */
const LEFT_BEHIND = ["firmware.ts"];

const SECRETS = `# Read by cinderwire, and kept out of Git. The environment overrides it.
# Put a value in single quotes if it has " #" in it, or a space at either end.
# WIFI_SSID=
# WIFI_PASSWORD=
# UPDATE_PASSWORD=
`;

const TSCONFIG = {
  compilerOptions: {
    ...{ target: "es2022", module: "esnext", moduleResolution: "bundler" },
    ...{ strict: true, noEmit: true, allowImportingTsExtensions: true, skipLibCheck: true },
  },
};

interface NewOptions {
  readonly example: string;
  readonly format: "ts" | "json";
}

function exampleFiles({ example, format }: NewOptions): [string, string][] {
  const names = readdirSync(join(EXAMPLES, example)).filter(
    (name) => name.endsWith(`.${format}`) && !LEFT_BEHIND.includes(name),
  );
  if (!names.includes(`device.${format}`)) {
    throw new Error(`${example} needs code, so it has no JSON form. Leave out --format.`);
  }
  return names.map((name) => {
    const text = readFileSync(join(EXAMPLES, example, name), "utf8");
    return [name, text.replace('"../../schema/', '"./node_modules/cinderwire/schema/')];
  });
}

function create(folder: string, options: NewOptions): void {
  const json = (value: object): string => `${JSON.stringify(value, undefined, 2)}\n`;
  const name = basename(resolve(folder))
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, "-");
  const { version, devDependencies } = packageManifest();
  // No registry has the package, so the project carries its own copy.
  const archive = `cinderwire-${version}.tgz`;
  const dependencies = { cinderwire: `file:${archive}` };
  const { typescript } = devDependencies;
  const tools = options.format === "ts" && { devDependencies: { typescript } };
  const files = new Map<string, string | Buffer>([
    [archive, packageArchive()],
    ...exampleFiles(options),
    ["package.json", json({ name, private: true, type: "module", dependencies, ...tools })],
    [".gitignore", `node_modules\nbuild\n${SECRETS_FILE}\n`],
    [SECRETS_FILE, SECRETS],
  ]);
  if (options.format === "ts") files.set("tsconfig.json", json(TSCONFIG));

  const taken = [...files.keys()].find((file) => existsSync(join(folder, file)));
  if (taken) throw new Error(`${join(folder, taken)} exists already. Choose an empty folder.`);
  mkdirSync(folder, { recursive: true });
  files.forEach((contents, file) => writeFileSync(join(folder, file), contents));
  const device = join(folder, `device.${options.format}`);
  printLine(`Wrote ${device}. Try it with: cinderwire run ${device}`);
}

export function newCommand(): Command {
  const example = new Option("--example <name>", "the example to start from");
  const format = new Option("--format <format>", "a TypeScript module, or JSON");
  return new Command("new")
    .description("start a project from an example")
    .argument("[folder]", "where to put it", ".")
    .addOption(example.choices(readdirSync(EXAMPLES)).default("studio"))
    .addOption(format.choices(["ts", "json"]).default("ts"))
    .addHelpText(
      "after",
      "\nExample:\n  cinderwire new stage-left --example dmx-node --format json",
    )
    .action(create);
}
