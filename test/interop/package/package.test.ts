import { existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { publint } from "publint";
import ts from "typescript";
import { beforeAll, describe, expect, test } from "vitest";
import { entryPoints, fromRoot } from "../../../tools/setup/sources.mjs";
import { ANY_PORTS, cli, startCli } from "../../support/cli.ts";
import { scratchFolder } from "../../support/folder.ts";
import { samplesIn } from "../../support/manual.ts";
import { surfaceOf } from "./api.ts";
import { installIn, repositoryIn, run } from "./install.ts";

const { folder } = scratchFolder();
const ENTRIES = Object.keys(entryPoints());
const specifierOf = (entry) => (entry === "index" ? "cinderwire" : `cinderwire/${entry}`);
const projects = { "a tarball": "", "a Git URL": "" };
let tarball;

beforeAll(async () => {
  const repository = await repositoryIn(join(folder, "repository"));
  const url = `git+${pathToFileURL(repository).href}`;
  projects["a Git URL"] = await installIn(join(folder, "from-git"), url);

  symlinkSync(fromRoot("node_modules"), join(repository, "node_modules"), "junction");
  tarball = join(repository, (await run(repository, "npm", "pack", "--silent")).trim());
  projects["a tarball"] = await installIn(join(folder, "from-tarball"), tarball);
}, 1_200_000);

const inProject = (cwd) => ({ cwd, program: join(cwd, "node_modules/.bin/cinderwire") });

/** Compiles files in a project as a careful user would, checking the package's own types too. */
function compile(project, files: Record<string, string>) {
  const paths = Object.entries(files).map(([name, code]) => {
    writeFileSync(join(project, name), code);
    return join(project, name);
  });
  const program = ts.createProgram(paths, {
    ...{ strict: true, noEmit: true, declaration: true, allowImportingTsExtensions: true },
    ...{ target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.NodeNext, lib: ["lib.es2022.d.ts"] },
    ...{ types: ["node"], typeRoots: [fromRoot("node_modules/@types")] },
  });
  const problems = ts.getPreEmitDiagnostics(program).map(({ file, messageText }) => {
    return `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`;
  });
  return { program, problems };
}

const IMPORTS = ENTRIES.map((entry) => `export * as ${entry} from "${specifierOf(entry)}";`);

describe.each(Object.keys(projects))("installed from %s", { timeout: 300_000 }, (source) => {
  test("it runs the demo, with its page", async () => {
    const options = inProject(projects[source]);
    const demo = await startCli(["run", ...ANY_PORTS], options);
    const target = `127.0.0.1:${demo.portOf("ember")}`;
    const label = await cli(["ember", "get", target, "studio/label"], options);
    const page = await (await fetch(`http://127.0.0.1:${demo.portOf("webxi")}/`)).text();
    expect(await demo.stop()).toMatchObject({ status: 0, stderr: "" });
    expect(label.stdout).toBe("Studio A\n");
    expect(page).toMatch(/^<!doctype html>/i);
  });

  test("it starts a project and builds it", async () => {
    const options = inProject(projects[source]);
    expect(await cli(["new", "box"], options)).toMatchObject({ status: 0 });
    const built = await cli(["build", "box", "--board", "wt32_eth01", "--out", "out"], options);
    expect(built.status, built.stderr).toBe(0);
    const out = join(options.cwd, "out");
    const { include } = JSON.parse(readFileSync(join(out, "manifest.json"), "utf8"));
    const own = include.filter((path) => !path.startsWith("$(MODDABLE)"));
    expect(own).toContain("./native/kernels/kernels.json");
    expect(own.filter((path) => !existsSync(join(out, path)))).toEqual([]);
  });

  test("each entry point has types, and each but that for XS loads on Node", async () => {
    const project = projects[source];
    const misuse = [
      'import { boolean, defineDevice } from "cinderwire";',
      "// @ts-expect-error: a boolean takes no number.",
      'defineDevice({ name: "box", tree: { on: boolean() }, start: (box) => box.on.set(1) });',
    ];
    const { problems } = compile(project, { "all.ts": [...IMPORTS, ...misuse].join("\n") });
    expect(problems).toEqual([]);
    const onNode = IMPORTS.filter((line) => !line.includes("/xs"));
    const script = `${onNode.join("")} console.log("loaded");`;
    expect(await run(project, "node", "--input-type=module", "--eval", script)).toBe("loaded\n");
  });
});

describe("the package", { timeout: 300_000 }, () => {
  test("passes publint", async () => {
    const pack = { tarball: new Uint8Array(readFileSync(tarball)).buffer };
    expect((await publint({ pack, strict: true, level: "warning" })).messages).toEqual([]);
  });

  test("works without serialport, until a serial port is named", async () => {
    const project = await installIn(join(folder, "no-serial"), tarball, "--ignore-scripts");
    await run(project, "rm", "-r", "node_modules/serialport");
    const demo = await startCli(["run", ...ANY_PORTS], inProject(project));
    expect(await demo.stop()).toMatchObject({ status: 0, stderr: "" });
    expect(await cli(["run", ...ANY_PORTS, "--serial", "COM1"], inProject(project))).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^cinderwire: The serialport package cannot load.*\n$/),
    });
  });

  test("starts a project that installs, and whose types are then checked", async () => {
    const project = join(folder, "started");
    await cli(["new", project], inProject(projects["a tarball"]));
    await run(project, "npm", "install", "--prefer-offline", "--no-audit");
    expect(await cli(["check"], inProject(project))).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("Types: checked"),
    });
    writeFileSync(join(project, "more.ts"), 'export const gain: number = "0";');
    expect((await cli(["check"], inProject(project))).stderr).toContain("more.ts:1:14: Type");
  });

  test("has the public interface that was released", async () => {
    const project = projects["a tarball"];
    const { program } = compile(project, { "surface.ts": IMPORTS.join("\n") });
    for (const entry of ENTRIES) {
      const surface = surfaceOf(
        program,
        join(project, `node_modules/cinderwire/dist/${entry}.d.ts`),
      );
      await expect(surface).toMatchFileSnapshot(fromRoot(`api/${entry}.txt`));
    }
  });

  test("compiles the TypeScript of the manual", () => {
    const samples = samplesIn("ts").map(({ name, code }) => [name, code]);
    expect(samples.length).toBeGreaterThan(10);
    expect(compile(projects["a tarball"], Object.fromEntries(samples)).problems).toEqual([]);
  });

  const devices = [...samplesIn("ts"), ...samplesIn("json")].filter(({ code }) =>
    /export default defineDevice|"tree":/.test(code),
  );

  test.each(devices)("accepts the manual's device $name", async ({ name, code }) => {
    const options = inProject(projects["a tarball"]);
    writeFileSync(join(options.cwd, name), code);
    const env = { ...process.env, WEB_PASSWORD: "12345678", BRIDGE_PASSWORD: "12345678" };
    const checked = await cli(["check", name], { ...options, env });
    expect(checked).toMatchObject({ status: 0, stderr: "" });
  });
});
