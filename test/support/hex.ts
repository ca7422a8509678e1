/** Bytes from hex digits, which may be spaced. */
export const fromHex = (text) => Uint8Array.from(Buffer.from(text.replace(/\s/g, ""), "hex"));

export const toHex = (bytes, start = 0, end = bytes.length) =>
  Buffer.from(bytes.slice(start, end)).toString("hex");
