// On Node a kernel is fastest if it takes four bytes at a step. For that it needs a view, which is
// an allocation, so nothing but the TypeScript versions of kernels may use this.

/** From this many bytes on, the steps that are saved repay the view. */
export const WORTH_A_VIEW = 64;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Whether each array has a buffer to itself, so that the order of work makes no difference. */
export function areApart(...arrays: Uint8Array[]): boolean {
  const buffers = arrays.map(({ buffer }) => buffer);
  return buffers.every((buffer, index) => buffers.indexOf(buffer) === index);
}
