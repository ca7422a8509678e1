import { BitSet, NONE } from "../../../bytes/bit-set.ts";
import type { MatrixShape } from "../../../device/model/shape.ts";
import { signalNumber } from "../../../device/model/signals.ts";
import { Universal } from "../../codec/ber/tags.ts";
import { integerSize, itemSize, MAX_OID_NUMBER_BYTES } from "../../codec/ber/writer.ts";
import { oidNumberSize } from "../../codec/ber/writer.ts";
import { Disposition, Field, Part } from "../../codec/glow/vocabulary.ts";
import { beginQualified } from "./elements.ts";
import type { Peer, Task } from "./peer.ts";

/** What closing a connection and its message can take. */
const CLOSING_BYTES = 32;

/** Reports the connections of a matrix, however many they are and however long one of them is. */
export class ConnectionReport implements Task {
  private matrix: MatrixShape | undefined = undefined;
  private changesOnly = false;
  private target = 0;
  /** What is left to write of a connection. It is a copy, because its length has been sent. */
  private readonly sources: BitSet;
  private disposition: number = NONE;

  constructor(private readonly peer: Peer) {
    this.sources = peer.shared.sources ?? new BitSet(peer.shared.catalog.maxSources);
  }

  /** Adds every connection to the matrix that is open, and ends the message. */
  all(matrix: MatrixShape): Task {
    this.peer.writer.begin(Field.connections, Part.connections);
    return this.start(matrix, false);
  }

  /** Sends the connections that are dirty, in a message of their own. */
  changes(matrix: MatrixShape): Task {
    return this.start(matrix, true);
  }

  step(): Task | undefined {
    const { peer } = this;
    const matrix = this.matrix as MatrixShape;
    if (this.disposition === NONE) {
      const target = this.nextTarget(matrix);
      if (target === NONE) return void peer.writer.endMessage();
      if (peer.writer.ber.level === 0) {
        beginQualified(peer, Part.matrix, matrix.first);
        peer.writer.begin(Field.connections, Part.connections);
      }
      this.beginConnection(matrix, target);
    }
    this.continueConnection(matrix);
    return this;
  }

  private start(matrix: MatrixShape, changesOnly: boolean): Task {
    this.matrix = matrix;
    this.changesOnly = changesOnly;
    this.target = 0;
    this.disposition = NONE;
    return this;
  }

  private nextTarget({ routes }: MatrixShape): number {
    if (!this.changesOnly) return this.target < routes.count ? this.target++ : NONE;
    const { dirty } = this.peer;
    const route = dirty.next(routes.first + this.target, routes.first + routes.count);
    if (route === NONE) return NONE;
    dirty.delete(route);
    this.target = route - routes.first + 1;
    return route - routes.first;
  }

  private dispositionOf(matrix: MatrixShape, target: number): number {
    const { tree, dirty, interests } = this.peer;
    const { locked, pending } = tree.router(matrix);
    const route = matrix.routes.first + target;
    if (!this.changesOnly) {
      // A listing has only tallies, since emberplus-connection ignores the other dispositions.
      if (!pending.has(target) && !interests.has(route)) dirty.delete(route);
      return Disposition.tally;
    }
    const wasRefused = interests.delete(route);
    if (wasRefused) return locked.has(target) ? Disposition.locked : Disposition.tally;
    return pending.has(target) ? Disposition.pending : Disposition.modified;
  }

  private beginConnection(matrix: MatrixShape, target: number): void {
    const { sources } = this;
    const { writer, tree } = this.peer;
    const { requested, connected } = tree.router(matrix);
    const disposition = (this.disposition = this.dispositionOf(matrix, target));
    (disposition === Disposition.pending ? requested : connected).read(target, sources);

    let listBytes = 0;
    for (let source = sources.next(0); source !== NONE; source = sources.next(source + 1)) {
      listBytes += oidNumberSize(signalNumber(matrix.sources, source));
    }
    const number = signalNumber(matrix.targets, target);
    const length =
      itemSize(integerSize(0, number)) +
      (listBytes > 0 ? itemSize(listBytes) : 0) +
      (disposition === Disposition.tally ? 0 : itemSize(1));
    writer.beginSized(Field.item, Part.connection, length);
    writer.integer(Field.target, number);
    if (listBytes > 0) writer.ber.header(writer.tagOf(Field.sources), Universal.oid, listBytes);
  }

  private continueConnection(matrix: MatrixShape): void {
    const { sources, disposition } = this;
    const { writer } = this.peer;
    for (let source = sources.next(0); source !== NONE; source = sources.next(source + 1)) {
      if (writer.ber.room < MAX_OID_NUMBER_BYTES + CLOSING_BYTES) return;
      writer.ber.oidNumber(signalNumber(matrix.sources, source));
      sources.delete(source);
    }
    if (disposition !== Disposition.tally) writer.integer(Field.disposition, disposition);
    writer.end();
    this.disposition = NONE;
  }
}
