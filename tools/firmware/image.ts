// The parts of a build, laid out as they lie in flash.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { readBytes } from "../text-file.ts";
import { FLASH_BYTES } from "./idf-settings.ts";
import type { Build } from "./toolchain.ts";

const ERASED = 0xff;

interface Part {
  readonly offset: number;
  readonly bytes: Buffer;
}

/** The bootloader, the partition table, the choice of slot, and the application. */
export function partsOf({ idf }: Build): Part[] {
  const text = readFileSync(join(idf, "flasher_args.json"), "utf8");
  const { flash_files: files } = JSON.parse(text) as { flash_files: Record<string, string> };
  return Object.entries(files).map(([offset, file]) => ({
    offset: Number(offset),
    bytes: readFileSync(join(idf, file)),
  }));
}

function overlay(flash: Buffer, parts: readonly Part[]): Buffer {
  for (const { offset, bytes } of parts) flash.set(bytes, offset);
  return flash;
}

/** One image for offset 0. It covers the storage too, and so erases it. */
export function mergedImage(build: Build): Buffer {
  const parts = partsOf(build);
  const end = Math.max(...parts.map(({ offset, bytes }) => offset + bytes.length));
  return overlay(Buffer.alloc(end, ERASED), parts);
}

/** A whole chip after a flash by cable, which leaves the storage and the files as they were. */
export function flashedChip(build: Build, before: Buffer | undefined): Buffer {
  const kept = before?.length === FLASH_BYTES ? before : Buffer.alloc(FLASH_BYTES, ERASED);
  return overlay(kept, partsOf(build));
}

/** Where an application has its `esp_app_desc_t`'s version, and the SHA-256 of its ELF file. */
const Description = Object.freeze({ version: 0x30, versionEnd: 0x50, hash: 0xb0, hashEnd: 0xd0 });
/** ESP-IDF's default for `CONFIG_APP_RETRIEVE_LEN_ELF_SHA`. */
const BUILD_ID_DIGITS = 9;

/** What a board will say of itself once it runs this application. */
export function identityOf(application: Buffer): { version: string; id: string } {
  const { version, versionEnd, hash, hashEnd } = Description;
  return {
    version: application.toString("latin1", version, versionEnd).split("\0")[0],
    id: application.toString("hex", hash, hashEnd).slice(0, BUILD_ID_DIGITS),
  };
}

/** Where ESP-IDF has the partition table, and how each of its entries begins. */
const PARTITION_TABLE = 0x8000;
const PARTITION_MAGIC = "\xaa\x50\x01";

/** Reads what an update sends. The files that are easily taken for it are known by sight. */
export function readApplication(path: string): Buffer {
  const bytes = readBytes(path);
  const has = (text: string, at: number): boolean =>
    bytes.toString("latin1", at, at + text.length) === text;
  const refuse = (what: string): never => {
    const remedy = 'Give the "application" that cinderwire image --json names';
    throw new Error(`${path} ${what}. ${remedy}.`);
  };
  if (bytes.length === 0) refuse("is empty");
  if (has("\x7fELF", 0)) refuse("is an ELF file, which a board cannot boot");
  if (has(PARTITION_MAGIC, PARTITION_TABLE)) refuse("is an image of the whole flash");
  return bytes;
}
