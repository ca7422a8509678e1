import { createHash, createHmac } from "node:crypto";
import { sha256 } from "../../../hosts/node/firmware.ts";
import { update } from "../../../src/update/index.ts";
import { converse } from "../../support/converse.ts";
import { startBox } from "../device.ts";
import { check, pieceSize, type Target } from "../harness.ts";
import { bigEndian, box, type Bytes, flatten, row } from "../mutation.ts";

const PASSWORD = "correct horse";
/** The board's random numbers are fixed here, so that a mutant can hold a true proof. */
const CHALLENGE = Buffer.alloc(32, 7);
const OFFER_BYTES = 68;

const digestOf = (image: Bytes | Uint8Array) =>
  createHash("sha256").update(Uint8Array.from(image)).digest();
const proofOf = (claim: Bytes | Uint8Array) =>
  createHmac("sha256", PASSWORD).update(CHALLENGE).update(Uint8Array.from(claim)).digest();

function upload(image: Bytes) {
  const claim = [bigEndian(4, image.length), [...digestOf(image)]];
  return row(
    box((body) => body.concat([...proofOf(body)]), ...claim),
    image,
  );
}

const uploads: Target = {
  name: "firmware uploads",
  grammar: { message: (random) => upload(random.bytes(random.pick([20, 20, 20, 1100]))) },
  quick: 600,
  batch: 4,
  open() {
    const board = { active: undefined as Buffer | undefined, slots: 0 };
    const firmware = {
      digest: sha256,
      randomize: (bytes) => bytes.fill(7),
      restart() {},
      begin(length) {
        if (length > 2 ** 20) throw new Error("There is no room.");
        const written: Buffer[] = [];
        board.slots++;
        return {
          write: (bytes) => void written.push(Buffer.from(bytes)),
          activate: () => void (board.active = Buffer.concat(written)),
          abort: () => void board.slots--,
        };
      },
    };
    const { tcp, clock, close } = startBox([update({ password: PASSWORD })], () => ({ firmware }));
    const good = Uint8Array.from(flatten(upload([1, 2, 3])));
    function send(bytes: Uint8Array, step?: number): Buffer | undefined {
      const link = tcp.connect({ host: "", port: 19971 });
      board.active = undefined;
      converse(link, clock, bytes, step);
      clock.advance(15_000);
      check(board.slots === 0, "the place in flash is given back");
      link.close();
      clock.advance();
      return board.active;
    }
    return {
      close,
      take(input, random) {
        const active = send(input, pieceSize(random) + 30);
        if (!active) return false;
        const claim = Buffer.from([...bigEndian(4, active.length), ...digestOf(active)]);
        const offer = Buffer.concat([claim, proofOf(claim)]);
        check(offer.equals(input.subarray(0, OFFER_BYTES)), "only a proven image becomes active");
        return true;
      },
      prove: () => check(send(good)?.length === 3, "the next upload is taken"),
    };
  },
};

export const UPDATE_TARGETS = [uploads];
