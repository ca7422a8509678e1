import type { Element } from "../../../../src/ember/service/client/element.ts";
import type { Mirror } from "../../../../src/ember/service/client/mirror.ts";
import type { Clock } from "../../../../src/ports/clock.ts";
import type { Stream } from "../../../../src/ports/stream.ts";
import { Guest } from "./guest.ts";

const MAX_GUESTS = 64;

/** A provider for a tree that is known only as plain Glow, however odd that is. */
export class Emulator {
  readonly guests = new Set<Guest>();
  /** By stream identifier, the parameters that share it. */
  readonly streams = new Map<number, Element[]>();

  constructor(
    readonly tree: Mirror,
    readonly clock: Clock,
  ) {
    for (const element of tree.root.subtree()) {
      const { streamIdentifier } = element.contents;
      if (streamIdentifier === undefined) continue;
      const members = this.streams.get(streamIdentifier) ?? [];
      members.push(element);
      this.streams.set(streamIdentifier, members);
    }
  }

  accept(stream: Stream, serial: boolean): void {
    if (this.guests.size === MAX_GUESTS) stream.close();
    else this.guests.add(new Guest(this, stream, serial));
  }

  close(): void {
    for (const guest of this.guests) guest.close();
  }
}
