import { existsSync, readdirSync, readFileSync } from "node:fs";

const folder = new URL("../../../shared/corpus/ember/", import.meta.url);

/** For a test that needs Lawo's payloads. Under CI their absence is a failure. */
export function requireCorpus(context) {
  if (existsSync(folder)) return;
  const reason = "Lawo's Glow payloads are not in ../shared/corpus/ember";
  if (process.env.CI === "true") throw new Error(reason);
  context.skip(reason);
}

export const corpusNames = () => readdirSync(folder).filter((name) => name.endsWith(".ember"));
export const corpusFile = (name) => new Uint8Array(readFileSync(new URL(name, folder)));
