import { readdirSync, readFileSync } from "node:fs";
import { fromRoot } from "../../tools/setup/sources.mjs";

const inDocs = readdirSync(fromRoot("docs")).filter((name) => name.endsWith(".md"));

export const PAGES = ["README.md", ...inDocs.map((name) => `docs/${name}`)];

/** The manual's code blocks in one language, each under a file name that says where it stands. */
export function samplesIn(language) {
  const fence = new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm");
  return PAGES.flatMap((page) => {
    const text = readFileSync(fromRoot(page), "utf8");
    return [...text.matchAll(fence)].map(({ 1: code, index }) => {
      const line = text.slice(0, index).split("\n").length;
      return { name: `${page.replace(/^docs\/|\.md$/g, "")}-${line}.${language}`, code };
    });
  });
}
