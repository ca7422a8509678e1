declare module "cinderwire:system" {
  export default class Monitor {
    /** An index into `RESET_REASONS`. */
    resetCause(): number;
    freeMemory(): number | null;
    freeSlots(): number;
    freeChunkBytes(): number;
    collections(): number;
  }
}
