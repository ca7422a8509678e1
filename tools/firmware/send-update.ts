import { createHash } from "node:crypto";
import { connect } from "node:net";
import { sha256 } from "../../hosts/node/firmware.ts";
import { GREETING_BYTES, Offer, Outcome, proofOf, SIGNATURE } from "../../src/update/format.ts";

/** A board can take this long to erase a sector, or to check the image. */
const TIMEOUT = 30_000;

const REFUSALS: Readonly<Record<number, string>> = {
  [Outcome.wrongPassword]:
    "The device refused the password. Set UPDATE_PASSWORD to the one it has.",
  [Outcome.noRoom]: "The device has no room for this image. Flash it over its serial port.",
  [Outcome.wrongDigest]: "The image was changed on its way, and is not active. Try again.",
  [Outcome.rejected]: "The device rejected the image. Check that it was built for this board.",
};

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
    if (outcome !== Outcome.ok) throw new Error(REFUSALS[outcome] ?? REFUSALS[Outcome.rejected]);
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
