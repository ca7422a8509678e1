// The two sets of kernels that tools/xs/bundle.ts offers, as far as the benchmark calls them.

declare module "reference:kernels" {
  export const crc: typeof import("../../../src/bytes/kernels/crc.ts").crc;
  export const escape: typeof import("../../../src/ember/kernels/escape.ts").escape;
  export const unescape: typeof import("../../../src/ember/kernels/escape.ts").unescape;
  export const merge: typeof import("../../../src/sacn/kernels/merge.ts").merge;
}

declare module "native:kernels" {
  export * from "reference:kernels";
}
