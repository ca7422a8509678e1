// Packs the device's page, as the module that hosts/browser/packed.d.ts declares.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

const MODULE = "\0packed-page";

const source = (name) => fileURLToPath(new URL(`../../hosts/browser/${name}`, import.meta.url));

function minified(name) {
  const options = { entryPoints: [source(name)], bundle: true, minify: true, write: false };
  // The codec's frozen tables would otherwise stay in, whether or not the page uses them.
  return buildSync({ ...options, pure: ["Object.freeze"] }).outputFiles[0].text;
}

function packPage() {
  const page = readFileSync(source("index.html"), "utf8")
    .replace(/\n\s+/g, "\n")
    .replace(
      /<link rel="stylesheet" href="(.+?)" \/>/,
      (_, name) => `<style>${minified(name)}</style>`,
    )
    .replace(/<script src="(.+?)">/, (_, name) => `<script>${minified(name)}`);
  return gzipSync(page, { level: 9 });
}

export const packedPage = {
  name: "packed-page",
  enforce: "pre",
  resolveId: (id) => (id.endsWith("/browser/packed.js") ? MODULE : undefined),
  load: (id) =>
    id === MODULE ? `export const PACKED_PAGE = "${packPage().toString("base64")}";` : undefined,
};
