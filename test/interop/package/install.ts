import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { fromRoot } from "../../../tools/setup/sources.mjs";

/** A user's environment: none of npm's variables from this run, and compilers that fail. */
const own = Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle)/.test(name));
const env = { ...Object.fromEntries(own), CC: "false", CXX: "false" };

export async function run(cwd, program, ...args) {
  const { stdout } = await promisify(execFile)(program, args, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** Makes a repository of the working tree as it stands, so that uncommitted work is tested too. */
export async function repositoryIn(folder) {
  const listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  const files = (await run(fromRoot(""), "git", ...listing)).split("\0");
  for (const file of files.filter((each) => each && existsSync(fromRoot(each)))) {
    cpSync(fromRoot(file), join(folder, file));
  }
  const author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
  await run(folder, "git", "init", "--quiet");
  await run(folder, "git", "add", ".");
  await run(folder, "git", ...author, "commit", "--quiet", "--no-gpg-sign", "--message", "test");
  return folder;
}

/** Makes a project that depends on the package, from a tarball or a Git URL. */
export async function installIn(folder, source, ...flags) {
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  await run(folder, "npm", "install", "--prefer-offline", "--no-audit", source, ...flags);
  return folder;
}
