import type { Plugin } from "rollup";

/** Where under `hosts/xs/native` the C kernels of a folder of `src` are. */
export function nativeFolderOf(owner: string): string;

/** The module that takes the place of a source file on XS, if any does. */
export function nativeModuleOf(file: string): string | undefined;

/** Gives firmware the C kernels. */
export const nativeKernels: Plugin;
