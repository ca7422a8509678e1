import { encodeUtf8 } from "../../bytes/utf8.ts";
import type { Host } from "../../ports/host.ts";

export const MAX_PASSWORD_BYTES = 64;

const STORE_KEY = "webxi-password";
const VERSION = 1;
/** A length, then the password padded with zeros. */
const FIELD_BYTES = 1 + MAX_PASSWORD_BYTES;
/** The stored record. It names the password that it replaced, so a new definition overrides it. */
const Stored = Object.freeze({
  version: 0,
  defined: 1,
  current: 1 + FIELD_BYTES,
  size: 1 + 2 * FIELD_BYTES,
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

/** Takes the same steps whatever the secret is, and wherever the two differ. */
function equalInConstantTime(secret: Uint8Array, guess: Uint8Array): boolean {
  let difference = 0;
  for (let index = 0; index < FIELD_BYTES; index++) difference |= secret[index] ^ guess[index];
  return difference === 0;
}

/** The device's password: the definition's, until a client changes it. */
export class Password {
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
    const record = new Uint8Array(Stored.size);
    record[Stored.version] = VERSION;
    record.set(fieldOf(this.defined), Stored.defined);
    record.set(fieldOf(text), Stored.current);
    this.host.store?.write(STORE_KEY, record);
    this.current = fieldOf(text);
  }

  private load(): Uint8Array | undefined {
    try {
      const record = this.host.store?.read(STORE_KEY);
      if (!record) return undefined;
      if (record.length !== Stored.size || record[Stored.version] !== VERSION) {
        throw new Error("its format is unknown");
      }
      const applies = equalInConstantTime(fieldOf(this.defined), record.subarray(Stored.defined));
      return applies ? record.slice(Stored.current) : undefined;
    } catch (error) {
      const cause = (error as Error).message;
      this.host.warn(`The stored WebXi password is unreadable (${cause}). The defined one holds.`);
      return undefined;
    }
  }
}
