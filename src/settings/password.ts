// The box's password. Ember+ has no login, so whoever could simply write it could also send
// firmware. A peer may therefore set it once, and needs it from then on to change it.

import { equalInConstantTime } from "../bytes/constant-time.ts";
import { encodeUtf8 } from "../bytes/utf8.ts";
import { Value } from "../bytes/value.ts";
import { MIN_PASSWORD_BYTES, readText, writeText } from "../device/adjustable.ts";
import type { Tree } from "../device/state/tree.ts";
import { Origin } from "../device/state/values.ts";
import type { Clock } from "../ports/clock.ts";
import { PASSWORD_BYTES } from "./elements.ts";
import { admit, answer, idAt, shapeAt } from "./hooks.ts";

/** After a wrong guess, no guess is judged for this many ms. */
const GUESS_INTERVAL = 1000;

/** WPA2 has the same least length. */
export function isNoneOrLongEnough(password: string): boolean {
  return password === "" || encodeUtf8(password).length >= MIN_PASSWORD_BYTES;
}

/** The same size for any password, so that comparing takes the same time. */
function padded(password: string): Uint8Array {
  const bytes = encodeUtf8(password);
  const field = new Uint8Array(1 + PASSWORD_BYTES);
  field[0] = bytes.length;
  field.set(bytes, 1);
  return field;
}

export class PasswordGuard {
  private nextGuess = 0;

  constructor(
    private readonly tree: Tree,
    private readonly clock: Clock,
  ) {
    this.show();
    tree.callbacks.listen(shapeAt(tree, "password"), this.show.bind(this));
    admit(tree, ["password"], (text) => this.current === "" && isNoneOrLongEnough(text));
    answer(tree, "changePassword", this.change.bind(this));
  }

  /** True for anything while the box has no password. */
  accepts(guess: string): boolean {
    if (this.current === "") return true;
    if (this.clock.now() < this.nextGuess) return false;
    if (equalInConstantTime(padded(this.current), padded(guess))) return true;
    this.nextGuess = this.clock.now() + GUESS_INTERVAL;
    return false;
  }

  private get current(): string {
    return readText(this.tree, idAt(this.tree, "password"));
  }

  private change(current: string, next: string): boolean {
    if (!isNoneOrLongEnough(next) || !this.accepts(current)) return false;
    writeText(this.tree, idAt(this.tree, "password"), next);
    return true;
  }

  private show(): void {
    const isSet = new Value().setBoolean(this.current !== "");
    this.tree.write(idAt(this.tree, "hasPassword"), isSet, Origin.application);
  }
}
