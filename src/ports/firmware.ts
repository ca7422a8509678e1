/** A SHA-256 that is under way. */
export interface Digest {
  write(bytes: Uint8Array): void;
  /** Ends it, and gives its 32 bytes. */
  close(): Uint8Array;
}

/** New firmware on its way into the place that is not running. All but `abort` may throw. */
export interface FirmwareSlot {
  write(bytes: Uint8Array): void;
  /** Makes it what the next start runs. Until then a restart runs the old firmware. */
  activate(): void;
  /** Always safe, also after `activate`. */
  abort(): void;
}

/** What an update needs of a host. It allocates, so it belongs to no streaming path. */
export interface Firmware {
  digest(): Digest;
  /** Fills `bytes` so that nobody can foresee them. */
  randomize(bytes: Uint8Array): void;
  /** Throws if there is no place of this size. */
  begin(length: number): FirmwareSlot;
  restart(): void;
  /** True while the running firmware can still be rolled back, to the place that `begin` takes. */
  readonly onTrial?: boolean;
  /** Tells the host that updates can reach this firmware. Without that it fails its trial. */
  noteListening?(): void;
}
