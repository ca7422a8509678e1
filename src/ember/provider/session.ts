import { NEVER } from "../../ports/clock.ts";
import type { Stream } from "../../ports/stream.ts";
import { FieldMask } from "../glow/vocabulary.ts";
import type { LinkOptions } from "../link.ts";
import { ConnectionReport } from "./connections.ts";
import { Directory } from "./directory.ts";
import { Notifier } from "./notifier.ts";
import { Peer, type Task, type Workspace } from "./peer.ts";
import { Requests } from "./requests.ts";
import { Streamer } from "./streamer.ts";

/** After this many steps a session gives way to the others, and to the other protocols. */
const STEPS_PER_POLL = 128;

/** Requests, changes and streams take turns, so that none can starve another. */
const Turn = Object.freeze({ requests: 0, changes: 1, streams: 2 });
const TURNS = 3;

export interface SessionOptions extends LinkOptions {
  readonly streamInterval: number;
  readonly sendAll: boolean;
}

/**
 * The provider's engine for one consumer. It reads a request only when it has room to answer, so a
 * consumer that reads slowly, or not at all, holds up nobody but itself.
 */
export class Session {
  private task: Task | undefined = undefined;
  private turn = 0;
  private readonly peer: Peer;
  private readonly requests: Requests;
  private readonly directory: Directory;
  private readonly notifier: Notifier;
  private readonly streamer: Streamer;

  /** `wake` asks for a `poll`, because the tree has changed. */
  constructor(
    workspace: Workspace,
    private readonly options: SessionOptions,
    wake: () => void,
  ) {
    const peer = (this.peer = new Peer(workspace, options, wake));
    const connections = new ConnectionReport(peer);
    this.directory = new Directory(peer, connections);
    this.notifier = new Notifier(peer, connections);
    this.streamer = new Streamer(peer, options.streamInterval);
    this.requests = new Requests(peer, this.directory, this.streamer, options.sendAll);
  }

  get isOpen(): boolean {
    return this.peer.link.stream !== undefined;
  }

  open(stream: Stream, now: number): void {
    this.peer.link.open(stream, now);
    this.peer.dirty.active = true;
    // A serial line has no connect event, so there the tree waits for the first GetDirectory.
    const greets = this.options.sendAll && !this.options.serial;
    this.task = greets ? this.directory.top(FieldMask.all, true) : undefined;
  }

  /** Does what can be done now, and returns when it is next needed, stream activity aside. */
  poll(now: number): number {
    const { link, shared } = this.peer;
    const { stream } = link;
    if (!stream) return NEVER;
    link.tick(now);
    let steps = STEPS_PER_POLL;
    while (steps > 0 && link.flush() && this.step(now)) steps--;
    link.listen();
    const hasRoom = link.flush();
    const busy = steps === 0 && hasRoom;

    if (link.isSilent) shared.counters.timeouts++;
    if (link.isSilent || (stream.closed && !busy)) {
      this.close();
      return NEVER;
    }
    return busy ? now : Math.min(link.deadline, hasRoom ? this.streamer.due : NEVER);
  }

  /** Forgets the consumer. The session can then be opened for another. */
  close(): void {
    const { link, tree, dirty, interests, refused } = this.peer;
    link.close();
    this.requests.reset();
    this.streamer.due = NEVER;
    dirty.active = false;
    tree.forget(dirty);
    interests.reset();
    refused.clear();
    this.peer.readsNull = true;
  }

  /** Returns false if there was nothing to do. */
  private step(now: number): boolean {
    if (this.task) {
      this.task = this.task.step();
      return true;
    }
    for (let tries = 0; tries < TURNS; tries++) {
      const { turn } = this;
      this.turn = (turn + 1) % TURNS;
      if (turn === Turn.requests && this.requests.next()) this.task = this.requests.reply;
      else if (turn === Turn.changes && this.peer.dirty.size > 0) this.task = this.notifier.start();
      else if (turn === Turn.streams && now >= this.streamer.due) {
        this.task = this.streamer.start(now);
      } else continue;
      return true;
    }
    return false;
  }
}
