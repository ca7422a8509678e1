import { equalInConstantTime } from "../bytes/constant-time.ts";
import { NEVER } from "../ports/clock.ts";
import type { Digest, Firmware, FirmwareSlot } from "../ports/firmware.ts";
import type { Stream } from "../ports/stream.ts";
import { DIGEST_BYTES, GREETING_BYTES, MIN_PASSWORD_BYTES, Offer, Outcome } from "./format.ts";
import { proofOf, SIGNATURE } from "./format.ts";

/** A stranger can hold the one place for no longer than this. */
const OFFER_TIMEOUT = 3000;
const IDLE_TIMEOUT = 15_000;

/** The pause before a connection closes. It slows guessing, and lets the last byte leave. */
const PARTING_TIME = 1000;

/** Flash is slow, so other protocols get a turn after each piece. */
const PIECE_BYTES = 1024;

/** The device's side of one update. */
export class Upload {
  /** Undefined while it goes on, and for one that was cut short. */
  outcome: Outcome | undefined = undefined;
  private readonly greeting = new Uint8Array(GREETING_BYTES);
  private readonly offer = new Uint8Array(Offer.size);
  private unsent: Uint8Array = this.greeting;
  private offered = 0;
  private image: { slot: FirmwareSlot; digest: Digest; piece: Uint8Array } | undefined = undefined;
  private remaining = 0;
  private deadline: number;

  constructor(
    private readonly stream: Stream,
    private readonly firmware: Firmware,
    private readonly password: Uint8Array,
    now: number,
  ) {
    firmware.randomize(this.greeting);
    this.greeting.set(SIGNATURE);
    this.deadline = now + OFFER_TIMEOUT;
  }

  /** Returns when it is next needed, or `NEVER` once it is over. */
  poll(now: number): number {
    const progress = this.outcome === undefined && this.receive(now);
    const sent = this.stream.write(this.unsent, 0, this.unsent.length);
    if (sent > 0) this.unsent = this.unsent.subarray(sent);
    if (progress) return now;
    const cutShort = this.outcome === undefined && this.stream.closed;
    if (!cutShort && now < this.deadline) return this.deadline;
    this.close();
    return NEVER;
  }

  close(): void {
    this.image?.slot.abort();
    this.image = undefined;
    this.stream.close();
  }

  private receive(now: number): boolean {
    const { stream, image } = this;
    const count = image
      ? stream.read(image.piece, 0, Math.min(PIECE_BYTES, this.remaining))
      : stream.read(this.offer, this.offered, Offer.size);
    if (count === 0) return false;
    if (!image && (this.offered += count) < Offer.size) return true;

    let outcome: Outcome | undefined;
    try {
      outcome = image ? this.store(image, count) : this.judgeOffer();
    } catch {
      outcome = image ? Outcome.rejected : Outcome.noRoom;
    }
    if (outcome !== undefined) this.unsent = Uint8Array.of(...this.unsent, outcome);
    const accepted = !image && outcome === Outcome.ok;
    if (!accepted) this.outcome = outcome;
    this.deadline = now + (this.outcome === undefined ? IDLE_TIMEOUT : PARTING_TIME);
    return true;
  }

  private judgeOffer(): Outcome {
    const { firmware, offer } = this;
    if (this.password.length < MIN_PASSWORD_BYTES) return Outcome.noPassword;
    const challenge = this.greeting.subarray(SIGNATURE.length);
    const proof = proofOf(() => firmware.digest(), this.password, challenge, offer);
    if (!equalInConstantTime(proof, offer.subarray(Offer.proof))) return Outcome.wrongPassword;
    if (firmware.onTrial) return Outcome.onTrial;
    this.remaining = new DataView(offer.buffer).getUint32(Offer.length);
    if (this.remaining === 0) return Outcome.rejected;
    const piece = new Uint8Array(PIECE_BYTES);
    this.image = { piece, digest: firmware.digest(), slot: firmware.begin(this.remaining) };
    return Outcome.ok;
  }

  private store(image: NonNullable<Upload["image"]>, count: number): Outcome | undefined {
    const bytes = image.piece.subarray(0, count);
    image.digest.write(bytes);
    image.slot.write(bytes);
    this.remaining -= count;
    if (this.remaining > 0) return undefined;
    const promised = this.offer.subarray(Offer.digest, Offer.digest + DIGEST_BYTES);
    if (!equalInConstantTime(promised, image.digest.close())) return Outcome.wrongDigest;
    image.slot.activate();
    return Outcome.ok;
  }
}
