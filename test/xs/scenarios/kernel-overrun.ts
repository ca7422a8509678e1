import { findDelimiter } from "../../../src/ember/kernels/escape.ts";

declare function poison(bytes: Uint8Array, poisoned: boolean): void;

const bytes = new Uint8Array(64);
poison(bytes.subarray(13), true);
findDelimiter(bytes, 0, 14);
