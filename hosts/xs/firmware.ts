import { isInSafeMode, isOnTrial, noteListening, openSlot, restart } from "cinderwire:update";
import { Digest as Hash } from "crypt";
import type { Digest, Firmware, FirmwareSlot } from "../../src/ports/firmware.ts";

/** Updates into the ESP32's second application partition. */
export class XsFirmware implements Firmware {
  /** Whether this start follows repeated failed ones. It is for the host's `safeMode`. */
  get safeMode(): boolean {
    return isInSafeMode();
  }

  get onTrial(): boolean {
    return isOnTrial();
  }

  noteListening(): void {
    noteListening();
  }

  digest(): Digest {
    const hash = new Hash("SHA256");
    return { write: (bytes) => hash.write(bytes), close: () => new Uint8Array(hash.close()) };
  }

  /** On an ESP32, `Math.random` draws on the hardware generator. */
  randomize(bytes: Uint8Array): void {
    for (let index = 0; index < bytes.length; index++) bytes[index] = Math.random() * 256;
  }

  begin(length: number): FirmwareSlot {
    const slot = openSlot(length);
    return {
      write: (bytes) => slot.write(bytes),
      activate: () => slot.complete(),
      abort: () => slot.close(),
    };
  }

  restart(): void {
    restart();
  }
}
