// This package as the archive that npm installs. `npm pack` would build it anew, which an installed
// copy cannot do, and so would a dependency on its folder.

import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { SECRETS_FILE } from "../../hosts/secrets/secrets.ts";
import { PACKAGE_ROOT, packageManifest } from "./package-root.ts";

/** What a user may have left among the examples. */
const PRIVATE = ["build", "node_modules", SECRETS_FILE];

const BLOCK_BYTES = 512;
/** Offsets in the header of POSIX's ustar format. */
const Header = Object.freeze({
  name: 0,
  mode: 100,
  size: 124,
  checksum: 148,
  type: 156,
  magic: 257,
  prefix: 345,
});

function filesUnder(path: string): string[] {
  const full = join(PACKAGE_ROOT, path);
  if (!statSync(full).isDirectory()) return [path];
  const names = readdirSync(full).filter((name) => !PRIVATE.includes(name) && name[0] !== ".");
  return names.sort().flatMap((name) => filesUnder(`${path}/${name}`));
}

function entry(path: string, contents: Buffer): Buffer[] {
  const octal = (number: number, digits: number): string =>
    `${number.toString(8).padStart(digits, "0")}\0`;
  const header = Buffer.alloc(BLOCK_BYTES);
  const slash = path.lastIndexOf("/");
  header.write(path.slice(0, slash), Header.prefix);
  header.write(path.slice(slash + 1), Header.name);
  header.write(octal(0o644, 7), Header.mode);
  header.write(octal(contents.length, 11), Header.size);
  header.write("0", Header.type);
  header.write("ustar\x0000", Header.magic);
  // The sum is taken with spaces in its own place.
  header.fill(" ", Header.checksum, Header.type);
  const sum = header.reduce((all, byte) => all + byte);
  header.write(octal(sum, 6), Header.checksum);
  return [header, contents, Buffer.alloc(-contents.length & (BLOCK_BYTES - 1))];
}

export function packageArchive(): Buffer {
  const manifest = packageManifest();
  // The scripts are for a clone, and npm would ask the user's leave to run them.
  const text = JSON.stringify({ ...manifest, scripts: undefined }, undefined, 2);
  const files = ["README.md", ...manifest.files.flatMap(filesUnder)].flatMap((path) =>
    entry(`package/${path}`, readFileSync(join(PACKAGE_ROOT, path))),
  );
  const end = Buffer.alloc(2 * BLOCK_BYTES);
  return gzipSync(
    Buffer.concat([...entry("package/package.json", Buffer.from(text)), ...files, end]),
  );
}
