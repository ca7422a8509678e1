import { checkKey, type Store } from "../../src/ports/store.ts";

/** A store in memory. Give the same one to a second device to simulate a restart. */
export class MemoryStore implements Store {
  private readonly records = new Map<string, Uint8Array>();

  read(key: string): Uint8Array | undefined {
    checkKey(key);
    return this.records.get(key)?.slice();
  }

  write(key: string, record: Uint8Array): void {
    checkKey(key);
    this.records.set(key, Uint8Array.from(record));
  }

  remove(key: string): void {
    this.records.delete(key);
  }
}
