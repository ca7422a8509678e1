import keyValue, { type Domain } from "embedded:storage/key-value";
import { checkKey, type Store } from "../../src/ports/store.ts";

/**
 * A store on ECMA-419 key-value storage, which is NVS on an ESP32. The firmware's manifest must
 * include `hosts/xs/native/key-value/manifest.json`.
 */
export class XsStore implements Store {
  constructor(private readonly domain = "cinderwire") {}

  read(key: string): Uint8Array | undefined {
    const record = this.using(key, (domain) => domain.read(key));
    return record && new Uint8Array(record);
  }

  write(key: string, record: Uint8Array): void {
    this.using(key, (domain) => domain.write(key, record));
  }

  remove(key: string): void {
    if (this.read(key)) this.using(key, (domain) => domain.delete(key));
  }

  private using<Result>(key: string, action: (domain: Domain) => Result): Result {
    checkKey(key);
    const domain = keyValue.open({ path: this.domain, format: "buffer" });
    try {
      return action(domain);
    } finally {
      domain.close();
    }
  }
}
