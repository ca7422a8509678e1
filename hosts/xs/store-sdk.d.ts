declare module "embedded:storage/key-value" {
  export interface Domain {
    read(key: string): ArrayBuffer | undefined;
    write(key: string, value: Uint8Array): void;
    close(): void;
  }
  const keyValue: { open(options: { path: string; format: "buffer" }): Domain };
  export default keyValue;
}
