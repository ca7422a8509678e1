import { equalInConstantTime } from "../../../bytes/constant-time.ts";
import { encodeUtf8 } from "../../../bytes/utf8.ts";
import { Value } from "../../../bytes/value.ts";
import { MIN_PASSWORD_BYTES, writeText } from "../../../device/adjustable.ts";
import type { ParameterShape } from "../../../device/model/shape.ts";
import { loadRecord, type RecordFormat, seal } from "../../../device/persistence/record.ts";
import type { Tree } from "../../../device/state/tree.ts";
import type { Host } from "../../../ports/host.ts";
import { Guesses } from "./guesses.ts";

export const MAX_PASSWORD_BYTES = 64;
export const PASSWORD_KEY = "webxi-password";

/** A length, then the password padded with zeros. */
const FIELD_BYTES = 1 + MAX_PASSWORD_BYTES;
/** The record names the password that it replaced, so that a new definition overrides it. */
const Stored = Object.freeze({ defined: 0, current: FIELD_BYTES, size: 2 * FIELD_BYTES });

const RECORD: RecordFormat = Object.freeze({
  key: PASSWORD_KEY,
  version: 1,
  title: "WebXi password",
  isWellFormed: (contents: Uint8Array) => contents.length === Stored.size,
});

export function isLegalPassword(text: unknown, minBytes = 1): text is string {
  const length = typeof text === "string" ? encodeUtf8(text).length : 0;
  return length >= minBytes && length <= MAX_PASSWORD_BYTES;
}

function fieldOf(text: string | Uint8Array): Uint8Array {
  const bytes = typeof text === "string" ? encodeUtf8(text) : text;
  const field = new Uint8Array(FIELD_BYTES);
  field[0] = Math.min(bytes.length, FIELD_BYTES);
  field.set(bytes.subarray(0, MAX_PASSWORD_BYTES), 1);
  return field;
}

/** What guards the service. */
export interface Password {
  readonly guesses: Guesses;
  /** Until it is, everyone is trusted. */
  readonly isSet: boolean;
  readonly minBytes: number;
  /** Whether an access rule keeps clients from changing it. */
  readonly barred?: boolean;
  matches(guess: string): boolean;
  /** Throws, and keeps the old password, if the store fails. */
  change(text: string): void;
}

/** `settings/password`. It is read for each request, so a change by any protocol holds at once. */
export class BoxPassword implements Password {
  readonly guesses = new Guesses();

  constructor(
    private readonly tree: Tree,
    private readonly shape: ParameterShape,
  ) {}

  get isSet(): boolean {
    return this.bytes().length > 0;
  }

  get minBytes(): number {
    return MIN_PASSWORD_BYTES;
  }

  get barred(): boolean {
    return this.shape.barred;
  }

  matches(guess: string): boolean {
    return equalInConstantTime(fieldOf(this.bytes()), fieldOf(guess));
  }

  change(text: string): void {
    writeText(this.tree, this.shape.first, text);
  }

  private bytes(): Uint8Array {
    const { bytes, start, end } = this.tree.read(this.shape.first, new Value());
    return bytes.subarray(start, end);
  }
}

/** The service's own password: the definition's, until a client changes it. */
export class OwnPassword implements Password {
  readonly guesses = new Guesses();
  private current: Uint8Array;

  constructor(
    private readonly defined: string,
    private readonly host: Host,
  ) {
    this.current = this.load() ?? fieldOf(defined);
  }

  get isSet(): boolean {
    return true;
  }

  get minBytes(): number {
    return 1;
  }

  matches(guess: string): boolean {
    return equalInConstantTime(this.current, fieldOf(guess));
  }

  change(text: string): void {
    const contents = new Uint8Array(Stored.size);
    contents.set(fieldOf(this.defined), Stored.defined);
    contents.set(fieldOf(text), Stored.current);
    this.host.store?.write(RECORD.key, seal(RECORD, contents));
    this.current = fieldOf(text);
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
