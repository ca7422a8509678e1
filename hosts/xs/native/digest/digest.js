/* global Native, native */

export class Digest extends Native("cinderwire_digest_destructor") {
  /** `algorithm` is "SHA1" or "SHA256". */
  constructor(algorithm) {
    super();
    native("cinderwire_digest_open").call(this, algorithm);
  }

  write(data) {
    native("cinderwire_digest_write").call(this, data);
  }

  close() {
    return native("cinderwire_digest_close").call(this);
  }
}
