import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileError } from "../node/file-error.ts";
import { decodeText, RESAVE, type SavedText } from "../node/saved-text.ts";
import { parseAssignments } from "./assignments.ts";

export const SECRETS_FILE = "secrets.env";

let path = SECRETS_FILE;
let warn = (message: string): void => console.warn(message);
const warned = new Set<string>();

/** The secrets that have been asked for, which are those that firmware needs. */
export const secretsInUse = new Map<string, string>();

/** Has secrets read from beside a device's file, and not from the working folder. */
export function readSecretsFrom(deviceFolder: string, onWarning = warn): void {
  path = join(deviceFolder, SECRETS_FILE);
  warn = onWarning;
}

function readFile(): SavedText {
  let bytes = Buffer.alloc(0);
  try {
    if (existsSync(path)) bytes = readFileSync(path);
  } catch (error) {
    throw fileError(path, "read", error);
  }
  return decodeText(bytes, path);
}

/** No message shows a value, since messages end up in logs. */
function warnOnce(line: number, name: string, doubt: string): void {
  const message = `${path}:${line}: ${name} ${doubt}`;
  if (!warned.has(message)) warn(message);
  warned.add(message);
}

export function findSecret(name: string): string | undefined {
  if (process.env[name] !== undefined) return process.env[name];
  const { text, guessedLines } = readFile();
  const all = parseAssignments(text).filter((each) => each.name === name);
  const last = all.at(-1);
  if (!last) return undefined;
  const { line, value, doubt } = last;
  if (doubt) warnOnce(line, name, doubt);
  const other = all.find((each) => each.value !== value && each.value !== "");
  if (other) warnOnce(line, name, `is set in line ${other.line} too. This one counts.`);
  if (/[\u00a0\u202f\p{Cf}]/u.test(value)) {
    warnOnce(line, name, "holds a no-break space or an invisible mark. If pasted, type it anew.");
  }
  if (guessedLines.includes(line) && /[^ -~]/.test(value)) {
    warnOnce(line, name, `is not UTF-8, and was read as Windows-1252. ${RESAVE}`);
  }
  return value;
}

/** Points to where the user seems to have tried to set a secret, if anywhere. */
export function remedyFor(name: string): string {
  const lines = readFile().text.toUpperCase().split("\n");
  const line = lines.findIndex((each) => each.split(/\W+/, 3).includes(name.toUpperCase())) + 1;
  if (line > 0) return `Write ${path}:${line} as ${name}=..., with no # in front.`;
  // Notepad adds an ending, which Windows then hides.
  if (existsSync(`${path}.txt`)) return `Rename ${path}.txt to ${SECRETS_FILE}.`;
  return `Set it in the environment, or add ${name}=... to ${SECRETS_FILE}.`;
}

/**
 * A value from the environment, or else from `secrets.env` beside the device. Call it where
 * the device is defined: firmware gets the values that were asked for when it was built.
 */
export function secret(name: string): string {
  const value = findSecret(name);
  if (value === undefined) throw new Error(`The secret ${name} is missing. ${remedyFor(name)}`);
  secretsInUse.set(name, value);
  return value;
}
