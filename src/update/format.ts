// An update is one TCP connection:
//
//   device  greeting  "CWUP", the version, a challenge
//   client  offer     the image's length and SHA-256, and an HMAC of the challenge and those two
//   device  outcome   go on, or why not
//   client  image
//   device  outcome   it is active, or why not
//
// The password never travels, and an offer is good for one image on one connection.

import type { Member } from "../bytes/enumeration.ts";
import type { Digest } from "../ports/firmware.ts";

export const UPDATE_PORT = 19971;

/** "CWUP", and the version of this exchange. */
export const SIGNATURE = Object.freeze([0x43, 0x57, 0x55, 0x50, 1]);
export const DIGEST_BYTES = 32;
export const GREETING_BYTES = SIGNATURE.length + DIGEST_BYTES;

/** Where the fields of an offer lie. The length is big-endian. */
export const Offer = Object.freeze({
  length: 0,
  digest: 4,
  proof: 4 + DIGEST_BYTES,
  size: 4 + 2 * DIGEST_BYTES,
});

export const Outcome = Object.freeze({
  ok: 0,
  wrongPassword: 1,
  noRoom: 2,
  wrongDigest: 3,
  /** The flash failed, or the host found that the image is no firmware for it. */
  rejected: 4,
  /** The device takes its password from its settings, and those have none that is long enough. */
  noPassword: 5,
  /** The place for new firmware holds the one that a rollback needs. */
  onTrial: 6,
});
export type Outcome = Member<typeof Outcome>;

/** Whoever records one update can try passwords against it at leisure. */
export const MIN_PASSWORD_BYTES = 8;

/** The block of SHA-256, and so the longest password. */
export const MAX_PASSWORD_BYTES = 64;

const INNER_PAD = 0x36;
const OUTER_PAD = 0x5c;

/** HMAC-SHA-256 (RFC 2104) of the challenge, and of the offer up to its proof. */
export function proofOf(
  newDigest: () => Digest,
  password: Uint8Array,
  challenge: Uint8Array,
  offer: Uint8Array,
): Uint8Array {
  const keyed = (pad: number, ...parts: Uint8Array[]): Uint8Array => {
    const digest = newDigest();
    digest.write(new Uint8Array(MAX_PASSWORD_BYTES).map((_, at) => (password[at] ?? 0) ^ pad));
    for (const part of parts) digest.write(part);
    return digest.close();
  };
  return keyed(OUTER_PAD, keyed(INNER_PAD, challenge, offer.subarray(0, Offer.proof)));
}
