import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { cli } from "../support/cli.ts";
import { temporaryFolder } from "./simulator.ts";

/** Runs `cinderwire build`, and gives the project with ways to add to it. */
export async function buildProject(device, board, flags: string[] = [], secrets = {}) {
  const folder = await temporaryFolder();
  const env = { ...process.env, WIFI_SSID: "stage", ...secrets };
  const built = await cli(["build", device, "--board", board, "--out", folder, ...flags], { env });
  expect(built.status, built.stderr).toBe(0);
  const manifest = join(folder, "manifest.json");
  const edit = (name, change) =>
    writeFileSync(join(folder, name), change(readFileSync(join(folder, name), "utf8")));
  const editManifest = (change) =>
    edit("manifest.json", (text) => {
      const parsed = JSON.parse(text);
      change(parsed);
      return JSON.stringify(parsed);
    });
  return { folder, manifest, edit, editManifest };
}
