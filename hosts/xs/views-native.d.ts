declare module "cinderwire:kernels" {
  /** Gives a view this length, or as much of it as its buffer has. Script has no way to do that. */
  export function resizeView(view: Uint8Array, length: number): void;
}
