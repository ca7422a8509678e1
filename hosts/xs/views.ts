import { resizeView } from "cinderwire:kernels";

const CAPACITY = 512;

/**
 * The SDK reads and writes whole views, with no offset or count, and making a view allocates. So
 * bytes pass through one scratch buffer, whose one view changes its length.
 */
export class Views {
  readonly bytes = new Uint8Array(CAPACITY);

  /** Makes `bytes` as long as it can be without passing `count`, and returns it. */
  upTo(count: number): Uint8Array {
    resizeView(this.bytes, count);
    return this.bytes;
  }
}
