import { createHash } from "node:crypto";
import { connect } from "node:net";
import { sha256 } from "../../hosts/node/firmware.ts";
import { GREETING_BYTES, MIN_PASSWORD_BYTES, Offer, Outcome } from "../../src/update/format.ts";
import { proofOf, SIGNATURE } from "../../src/update/format.ts";

/** A board can take this long to erase a sector, or to check the image. */
const TIMEOUT = 30_000;

/** How long new firmware must be on the network to be kept, as in hosts/xs/idf/main/trial.c. */
export const TRIAL_SECONDS = 60;

/** It follows the image's header, its first segment's header and the application's description. */
const TRIAL_MARK = Buffer.from("Cinderwire trial\0");
const TRIAL_MARK_OFFSET = 24 + 8 + 256;

const REFUSALS: Readonly<Record<number, string>> = {
  [Outcome.wrongPassword]: "The device refused the password.",
  [Outcome.noRoom]: "The device has no room for this image. Flash it over its serial port.",
  [Outcome.wrongDigest]: "The image was changed on its way, and is not active. Try again.",
  [Outcome.rejected]: "The device rejected the image. Check that it was built for this board.",
  [Outcome.noPassword]:
    "The device takes no update until it has a password. " +
    `Set one of ${MIN_PASSWORD_BYTES} bytes or more, on its page or in settings/password.`,
  [Outcome.onTrial]: "The device's last update is still on trial. Try again in a minute.",
};

/** The device's own answer to an update that it does not take. */
export class Refusal extends Error {
  constructor(readonly outcome: number) {
    super(REFUSALS[outcome] ?? REFUSALS[Outcome.rejected]);
  }
}

/** False for firmware that knows of no trial, which a device keeps at once. */
export function goesOnTrial(image: Uint8Array): boolean {
  const end = TRIAL_MARK_OFFSET + TRIAL_MARK.length;
  return TRIAL_MARK.equals(image.subarray(TRIAL_MARK_OFFSET, end));
}

/** Sends an image, and resolves once the device has checked it and made it active. */
export async function sendUpdate(
  target: { host: string; port: number },
  image: Uint8Array,
  password: string,
): Promise<void> {
  const socket = connect(target).setTimeout(TIMEOUT, () => socket.destroy(new Error("timed out")));
  const chunks = socket[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  let unread = Buffer.alloc(0);

  async function read(count: number): Promise<Buffer> {
    while (unread.length < count) {
      const next = await chunks.next().catch((error: NodeJS.ErrnoException) => error);
      if (next instanceof Error || next.done) {
        const cause = next instanceof Error ? (next.code ?? next.message) : "closed";
        const remedy = "Check the address, and that the device has the update service";
        throw new Error(`The connection to ${target.host} failed (${cause}). ${remedy}.`);
      }
      unread = Buffer.concat([unread, next.value]);
    }
    const bytes = unread.subarray(0, count);
    unread = unread.subarray(count);
    return bytes;
  }

  async function send(bytes: Uint8Array): Promise<void> {
    socket.write(bytes);
    const [outcome] = await read(1);
    if (outcome !== Outcome.ok) throw new Refusal(outcome);
  }

  try {
    const greeting = await read(GREETING_BYTES);
    if (!SIGNATURE.every((byte, at) => greeting[at] === byte)) {
      throw new Error(
        `Port ${target.port} speaks another protocol. Give the update service's port.`,
      );
    }
    const offer = Buffer.alloc(Offer.size);
    offer.writeUInt32BE(image.length, Offer.length);
    offer.set(createHash("sha256").update(image).digest(), Offer.digest);
    const challenge = greeting.subarray(SIGNATURE.length);
    offer.set(proofOf(sha256, Buffer.from(password), challenge, offer), Offer.proof);
    await send(offer);
    await send(image);
  } finally {
    socket.destroy();
  }
}
