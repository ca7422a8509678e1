import { readFile } from "node:fs/promises";
import { typescript } from "../setup/sources.mjs";

export async function load(url, context, next) {
  if (!url.endsWith(".ts")) return next(url, context);
  const { code } = await typescript.transform(await readFile(new URL(url), "utf8"), url);
  return { format: "module", source: code, shortCircuit: true };
}
