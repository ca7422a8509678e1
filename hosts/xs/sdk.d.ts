// What the adapters use of XS and the Moddable SDK, as version 8 implements them. The published
// typings are older, and differ in these very calls.

declare module "mc/config" {
  const config: Readonly<Record<string, unknown>>;
  export default config;
}

declare module "time" {
  const Time: { readonly ticks: number };
  export default Time;
}

declare module "timer" {
  const Timer: {
    repeat(callback: () => void, interval: number): object;
    schedule(timer: object, delay: number, interval: number): void;
  };
  export default Timer;
}

interface ArrayBufferConstructor {
  fromString(text: string): ArrayBuffer;
}

interface Uint8ArrayConstructor {
  fromBase64(text: string): Uint8Array;
}

interface Uint8Array {
  toBase64(): string;
}

declare module "crypt" {
  export class Digest {
    constructor(algorithm: string);
    write(data: string | Uint8Array): void;
    close(): ArrayBuffer;
  }
}

declare module "modules" {
  const Modules: { importNow(name: string): unknown };
  export default Modules;
}

declare module "embedded:storage/key-value" {
  export interface Domain {
    read(key: string): ArrayBuffer | undefined;
    write(key: string, value: Uint8Array): void;
    delete(key: string): void;
    close(): void;
  }
  const keyValue: { open(options: { path: string; format: "buffer" }): Domain };
  export default keyValue;
}
