// Packets put together from the tables of E1.31, with no use of the code under test.

const u16 = (value) => [value >> 8, value & 0xff];
const u32 = (value) => [0, 0, ...u16(value)];
const pdu = (...body) => [...u16(0x7000 + body.flat().length + 2), ...body.flat()];
const field = (name, size) => [...Buffer.concat([Buffer.from(name), Buffer.alloc(size)], size)];

/** A CID whose last byte is `id`. */
export const cidOf = (id) => Uint8Array.from([...Array(15).fill(0xc1), id]);

const root = (vector, id, framing) =>
  Uint8Array.from([
    0,
    16,
    0,
    0,
    ...field("ASC-E1.17", 12),
    ...pdu(u32(vector), [...cidOf(id)], framing),
  ]);

export function dataPacket(options: any = {}) {
  const { id = 1, name = `Desk ${id}`, priority = 100, sync = 0, sequence = 0 } = options;
  const { universe = 1, startCode = 0, slots = [], preview, terminated, force } = options;
  const bits = (preview ? 0x80 : 0) | (terminated ? 0x40 : 0) | (force ? 0x20 : 0);
  const dmp = pdu(2, 0xa1, u16(0), u16(1), u16(slots.length + 1), startCode, [...slots]);
  const header = [priority, ...u16(sync), sequence & 0xff, bits, ...u16(universe)];
  return root(4, id, pdu(u32(2), field(name, 64), header, dmp));
}

export function draftPacket({ id = 1, priority = 100, sequence = 0, universe = 1, slots }) {
  const dmp = pdu(2, 0xa1, u16(0), u16(1), u16(slots.length), slots);
  return root(3, id, pdu(u32(2), field("Old desk", 32), priority, sequence, u16(universe), dmp));
}

export const syncPacket = ({ id = 1, sequence = 0, address }) =>
  root(8, id, pdu(u32(1), sequence & 0xff, u16(address), 0, 0));

export function discoveryPacket({ id = 1, page = 0, lastPage = 0, universes }) {
  const list = pdu(u32(1), page, lastPage, universes.flatMap(u16));
  return root(8, id, pdu(u32(2), field(`Desk ${id}`, 64), u32(0), list));
}

/** What a packet says, read at the octets that the tables give. */
export function fieldsOf(bytes): any {
  const packet = Buffer.from(bytes);
  if (packet[21] === 4) {
    return {
      type: "data",
      priority: packet[108],
      sync: packet.readUInt16BE(109),
      sequence: packet[111],
      options: packet[112],
      universe: packet.readUInt16BE(113),
      startCode: packet[125],
      slots: [...packet.subarray(126)],
    };
  }
  if (packet[43] === 1)
    return { type: "sync", sequence: packet[44], sync: packet.readUInt16BE(45) };
  const universes = range((packet.length - 120) / 2, 0).map((at) =>
    packet.readUInt16BE(120 + 2 * at),
  );
  return { type: "discovery", page: packet[118], lastPage: packet[119], universes };
}

export const range = (length, first = 1) => Array.from({ length }, (_, index) => first + index);
