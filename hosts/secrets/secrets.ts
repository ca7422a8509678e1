import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseEnv } from "node:util";

export const SECRETS_FILE = "secrets.env";

let folder = ".";

/** The secrets that have been asked for, which are those that firmware needs. */
export const secretsInUse = new Map<string, string>();

/** Has secrets read from beside a device's file, and not from the working folder. */
export function readSecretsFrom(deviceFolder: string): void {
  folder = deviceFolder;
}

export function findSecret(name: string): string | undefined {
  const path = join(folder, SECRETS_FILE);
  if (process.env[name] !== undefined || !existsSync(path)) return process.env[name];
  const bytes = readFileSync(path);
  // PowerShell's `>` writes UTF-16.
  const text = new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-8").decode(bytes);
  return parseEnv(text)[name];
}

/**
 * A value from the environment, or else from `secrets.env` beside the device. Call it where
 * the device is defined: firmware gets the values that were asked for when it was built.
 */
export function secret(name: string): string {
  const value = findSecret(name);
  if (value === undefined) {
    const remedy = `Set it in the environment, or add ${name}=... to ${SECRETS_FILE}`;
    throw new Error(`The secret ${name} is missing. ${remedy}.`);
  }
  secretsInUse.set(name, value);
  return value;
}
