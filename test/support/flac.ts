import { execFileSync } from "node:child_process";

/** Has the reference decoder turn bare frames back into samples. It checks both CRCs. */
export function decodeFlac(frames, { sampleRate, bitsPerSample, blockSize }) {
  const streamInfo = Buffer.alloc(34);
  streamInfo.writeUInt16BE(blockSize, 0);
  streamInfo.writeUInt16BE(blockSize, 2);
  streamInfo.writeUInt32BE(sampleRate * 2 ** 12 + ((bitsPerSample - 1) << 4), 10);
  const input = Buffer.concat([Buffer.from("fLaC\x80\0\0\x22", "latin1"), streamInfo, ...frames]);
  const options = "--decode --silent --stdout --force-raw-format --endian=little --sign=signed -";
  const raw = execFileSync("flac", options.split(" "), {
    input,
    maxBuffer: 2 ** 26,
    stdio: "pipe",
  });
  const width = bitsPerSample / 8;
  return Int32Array.from({ length: raw.length / width }, (_, at) =>
    raw.readIntLE(at * width, width),
  );
}
