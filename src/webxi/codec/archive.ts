// The reply to GetArchive (§7.2.2). The document gives no byte order or text encoding, so these
// follow B&K's .bkc files, which have the same magic: little-endian, with UTF-16 names.

const MAGIC = 0x72e176fb;
const VERSION = 0;
const Head = Object.freeze({ magic: 0, version: 4, count: 8, size: 12 });
const PATH_LENGTH_BYTES = 2;
/** The offset and length that follow a path. */
const Place = Object.freeze({ offset: 0, length: 8, size: 16 });

export const ARCHIVE_HEAD_BYTES = Head.size;

/** A file from an archive. */
export interface ArchivedFile {
  /** As the device gave it, with `/` between the parts. Check it before you write to it. */
  readonly path: string;
  readonly content: Uint8Array;
}

export function archiveHead(fileCount: number): Uint8Array {
  const view = new DataView(new ArrayBuffer(Head.size));
  view.setUint32(Head.magic, MAGIC, true);
  view.setUint32(Head.version, VERSION, true);
  view.setUint32(Head.count, fileCount, true);
  return new Uint8Array(view.buffer);
}

export function archiveEntryBytes(path: string): number {
  return PATH_LENGTH_BYTES + 2 * path.length + Place.size;
}

export function archiveEntry(path: string, offset: number, length: number): Uint8Array {
  const view = new DataView(new ArrayBuffer(archiveEntryBytes(path)));
  const place = view.byteLength - Place.size;
  view.setUint16(0, path.length, true);
  for (let index = 0; index < path.length; index++) {
    view.setUint16(PATH_LENGTH_BYTES + 2 * index, path.charCodeAt(index), true);
  }
  view.setBigUint64(place + Place.offset, BigInt(offset), true);
  view.setBigUint64(place + Place.length, BigInt(length), true);
  return new Uint8Array(view.buffer);
}

/** The files of an archive, which share its bytes. Undefined if it is not a whole archive. */
export function readArchive(bytes: Uint8Array): ArchivedFile[] | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (bytes.length < Head.size || view.getUint32(Head.magic, true) !== MAGIC) return undefined;
  if (view.getUint32(Head.version, true) !== VERSION) return undefined;

  const files: ArchivedFile[] = [];
  let at: number = Head.size;
  while (files.length < view.getUint32(Head.count, true)) {
    if (at + PATH_LENGTH_BYTES > bytes.length) return undefined;
    const place = at + PATH_LENGTH_BYTES + 2 * view.getUint16(at, true);
    if (place + Place.size > bytes.length) return undefined;
    let path = "";
    for (at += PATH_LENGTH_BYTES; at < place; at += 2) {
      path += String.fromCharCode(view.getUint16(at, true));
    }
    const start = Number(view.getBigUint64(place + Place.offset, true));
    const end = start + Number(view.getBigUint64(place + Place.length, true));
    if (end > bytes.length) return undefined;
    files.push({ path, content: bytes.subarray(start, end) });
    at = place + Place.size;
  }
  return files;
}
