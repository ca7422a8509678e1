/** Gives firmware the C kernels. Its manifest must include that of hosts/xs/native/kernels. */
export const nativeKernels = {
  name: "native-kernels",
  resolveId: (id) =>
    /\/kernels\/[\w-]+\.ts$/.test(id) ? { id: "cinderwire:kernels", external: true } : undefined,
};
