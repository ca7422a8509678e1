/** The longest key that an ESP32's non-volatile storage takes. */
export const MAX_KEY_LENGTH = 15;

/**
 * Small records that outlast a restart. A key is up to 15 lowercase letters, digits and hyphens.
 * Its calls may allocate and block, so they belong to no streaming path.
 */
export interface Store {
  /** Returns undefined if nothing was ever written under `key`. Throws if the medium fails. */
  read(key: string): Uint8Array | undefined;
  /** A power cut leaves the old record or the new one, whole. Throws if the medium fails. */
  write(key: string, record: Uint8Array): void;
  /** Does nothing if there is no such record. Throws if the medium fails. */
  remove?(key: string): void;
}

/** Every store calls this, so that a key that works on one host works on all. */
export function checkKey(key: string): void {
  const legal = (letter: string): boolean =>
    (letter >= "a" && letter <= "z") || (letter >= "0" && letter <= "9") || letter === "-";
  if (key.length === 0 || key.length > MAX_KEY_LENGTH || ![...key].every(legal)) {
    throw new Error(
      `"${key}" is no key for the store. Use 1 to ${MAX_KEY_LENGTH} of a-z, 0-9 and "-".`,
    );
  }
}
