// A computer's side of Improv over a serial line, from https://www.improv-wifi.com/serial/

const sumOf = (bytes: Iterable<number>) => [...bytes].reduce((sum, byte) => sum + byte, 0) & 0xff;
const HEADER = Buffer.from("IMPROV\x01");

export const counted = (text) => [Buffer.byteLength(text), ...Buffer.from(text)];

/** With the line feed that ESP Web Tools adds. */
export function packet(type: number, data: number[]) {
  const bytes = [...HEADER, type, data.length, ...data];
  return Buffer.from([...bytes, sumOf(bytes), 10]);
}

export const command = (id, ...args: number[]) => packet(3, [id, args.length, ...args]);
export const wifiSettings = (name, password) => command(1, ...counted(name), ...counted(password));

function textsIn(bytes: Buffer): string[] {
  if (bytes.length === 0) return [];
  return [bytes.toString("utf8", 1, 1 + bytes[0]), ...textsIn(bytes.subarray(1 + bytes[0]))];
}

/** The whole packets among what a device has sent, such as `{ state: 2 }`. Throws for a bad one. */
export function packetsIn(bytes: Buffer): object[] {
  const start = bytes.indexOf(HEADER);
  const end = start + 9 + bytes[start + 8];
  if (start < 0 || !(end < bytes.length)) return [];
  if (sumOf(bytes.subarray(start, end)) !== bytes[end]) throw new Error("A checksum is wrong.");
  const [type, data] = [bytes[start + 7], bytes.subarray(start + 9, end)];
  if (type === 4 && data[1] !== data.length - 2) throw new Error("A result's length is wrong.");
  const result = () => ({ result: data[0], texts: textsIn(data.subarray(2)) });
  const first = type === 4 ? result() : { [type === 1 ? "state" : "error"]: data[0] };
  return [first, ...packetsIn(bytes.subarray(end + 1))];
}
