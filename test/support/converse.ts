const piece = new Uint8Array(1024);

/** Writes to a link in memory and reads from it, until nothing moves. Gives what has arrived. */
export function converse(link, clock, bytes: Uint8Array = piece.subarray(0, 0), step = Infinity) {
  const heard: number[] = [];
  for (let at = 0, moved = 1; moved > 0;) {
    const written = link.write(bytes, at, Math.min(bytes.length, at + step));
    clock.advance();
    const read = link.read(piece, 0, piece.length);
    for (let index = 0; index < read; index++) heard.push(piece[index]);
    at += written;
    moved = written + read;
  }
  return new Uint8Array(heard);
}
