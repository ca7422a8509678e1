import Monitor from "cinderwire:system";
import { RESET_REASONS, type ResetReason, type System } from "../../src/ports/system.ts";

/**
 * The health of the chip and the engine. The firmware's manifest must include
 * `hosts/xs/native/system/manifest.json`.
 */
export class XsSystem implements System {
  private readonly monitor = new Monitor();

  get resetReason(): ResetReason {
    return RESET_REASONS[this.monitor.resetReason()];
  }

  get restartCause(): string {
    return this.monitor.restartCause() ?? "";
  }

  freeMemory(): number | null {
    return this.monitor.freeMemory();
  }

  leastFreeMemory(): number | null {
    return this.monitor.leastFreeMemory();
  }

  refusedConnections(): number | null {
    return this.monitor.refusedConnections();
  }

  lostFrames(): number | null {
    return this.monitor.lostFrames();
  }

  freeSlots(): number {
    return this.monitor.freeSlots();
  }

  freeChunkBytes(): number {
    return this.monitor.freeChunkBytes();
  }

  collections(): number {
    return this.monitor.collections();
  }

  restart(): void {
    this.monitor.restart();
  }
}
