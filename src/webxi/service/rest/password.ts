import { equalInConstantTime } from "../../../bytes/constant-time.ts";
import { encodeUtf8 } from "../../../bytes/utf8.ts";
import { loadRecord, type RecordFormat, seal } from "../../../device/persistence/record.ts";
import type { Host } from "../../../ports/host.ts";
import { Guesses } from "./guesses.ts";

export const MAX_PASSWORD_BYTES = 64;

/** A length, then the password padded with zeros. */
const FIELD_BYTES = 1 + MAX_PASSWORD_BYTES;
/** The record names the password that it replaced, so that a new definition overrides it. */
const Stored = Object.freeze({ defined: 0, current: FIELD_BYTES, size: 2 * FIELD_BYTES });

const RECORD: RecordFormat = Object.freeze({
  key: "webxi-password",
  version: 1,
  title: "WebXi password",
  isWellFormed: (contents: Uint8Array) => contents.length === Stored.size,
});

export function isLegalPassword(text: unknown): text is string {
  return typeof text === "string" && text !== "" && encodeUtf8(text).length <= MAX_PASSWORD_BYTES;
}

function fieldOf(text: string): Uint8Array {
  const bytes = encodeUtf8(text).subarray(0, FIELD_BYTES);
  const field = new Uint8Array(FIELD_BYTES);
  field[0] = bytes.length;
  field.set(bytes.subarray(0, MAX_PASSWORD_BYTES), 1);
  return field;
}

/** The device's password: the definition's, until a client changes it. */
export class Password {
  readonly guesses = new Guesses();
  private current: Uint8Array;

  constructor(
    private readonly defined: string,
    private readonly host: Host,
  ) {
    this.current = this.load() ?? fieldOf(defined);
  }

  matches(guess: string): boolean {
    return equalInConstantTime(this.current, fieldOf(guess));
  }

  /** Throws, and keeps the old password, if the store fails. */
  change(text: string): void {
    const contents = new Uint8Array(Stored.size);
    contents.set(fieldOf(this.defined), Stored.defined);
    contents.set(fieldOf(text), Stored.current);
    this.host.store?.write(RECORD.key, seal(RECORD, contents));
    this.current = fieldOf(text);
    this.guesses.lastGuess = undefined;
  }

  private load(): Uint8Array | undefined {
    try {
      const contents = loadRecord(this.host, RECORD);
      const applies = contents && equalInConstantTime(fieldOf(this.defined), contents);
      return applies ? contents.slice(Stored.current) : undefined;
    } catch (error) {
      const cause = (error as Error).message;
      this.host.warn(`The stored WebXi password is unreadable (${cause}). The defined one holds.`);
      return undefined;
    }
  }
}
