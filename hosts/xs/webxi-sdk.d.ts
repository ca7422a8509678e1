// What the HTTP, file and audio adapters use of XS and the Moddable SDK.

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

declare module "embedded:io/audio/in" {
  export default class AudioIn {
    constructor(options: {
      sampleRate: number;
      bitsPerSample: 16;
      channels: 1;
      onReadable(bytes: number): void;
    });
    readonly sampleRate: number;
    /** Throws unless the view can be filled. */
    read(view: Uint8Array): number;
    start(): void;
    close(): void;
  }
}

declare module "modules" {
  const Modules: { importNow(name: string): unknown };
  export default Modules;
}
