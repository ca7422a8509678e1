import { createHash, randomFillSync } from "node:crypto";
import type { Digest, Firmware, FirmwareSlot } from "../../src/ports/firmware.ts";

/** Half of the 4 MB of flash that the boards have, which is what an update gets there. */
const MAX_IMAGE_BYTES = 2 << 20;

export function sha256(): Digest {
  const hash = createHash("sha256");
  return { write: (bytes) => void hash.update(bytes), close: () => hash.digest() };
}

/** A computer has no firmware to replace. It takes an update as a board would, and drops it. */
export class RehearsedFirmware implements Firmware {
  readonly digest = sha256;
  readonly randomize = randomFillSync;

  constructor(private readonly warn: (message: string) => void) {}

  begin(length: number): FirmwareSlot {
    if (length > MAX_IMAGE_BYTES) throw new RangeError("The image is too large.");
    return { write: () => undefined, activate: () => undefined, abort: () => undefined };
  }

  restart(): void {
    this.warn("An update has arrived whole. A board would now restart with it.");
  }
}
