export function chunk(name, content, size = content.length) {
  const header = Buffer.from(`${name}....`);
  header.writeUInt32LE(size, 4);
  return Buffer.concat([header, content, Buffer.alloc(content.length % 2)]);
}

export function formatChunk({
  tag = 1,
  channels = 1,
  rate = 48000,
  bits = 24,
  extensible = false,
}) {
  const format = Buffer.alloc(extensible ? 40 : 16);
  format.writeUInt16LE(extensible ? 0xfffe : tag, 0);
  format.writeUInt16LE(channels, 2);
  format.writeUInt32LE(rate, 4);
  format.writeUInt32LE((rate * channels * bits) / 8, 8);
  format.writeUInt16LE((channels * bits) / 8, 12);
  format.writeUInt16LE(bits, 14);
  if (extensible) format.writeUInt16LE(tag, 24);
  return chunk("fmt ", format);
}

export const riff = (...chunks) => chunk("RIFF", Buffer.concat([Buffer.from("WAVE"), ...chunks]));

/** A mono file of 24-bit samples. */
export function wav(samples, rate) {
  const data = Buffer.alloc(samples.length * 3);
  samples.forEach((sample, index) => data.writeIntLE(sample, index * 3, 3));
  return riff(formatChunk({ rate }), chunk("data", data));
}
