import { NEVER } from "../../../ports/clock.ts";
import type { Stream } from "../../../ports/stream.ts";
import { FieldMask } from "../../codec/glow/vocabulary.ts";
import { ConnectionReport } from "./connections.ts";
import { Directory } from "./directory.ts";
import { Notifier } from "./notifier.ts";
import { Peer, type SessionOptions, type Task, type Workspace } from "./peer.ts";
import { Requests } from "./requests.ts";
import { Streamer } from "./streamer.ts";

/** After this many steps a session gives way to the others, and to the other protocols. */
const STEPS_PER_POLL = 128;

/** Requests, changes and streams take turns, so that none can starve another. */
const Turn = Object.freeze({ requests: 0, changes: 1, streams: 2 });
const TURNS = 3;

/**
 * The provider's engine for one consumer. It reads a request only when it has room to answer, so a
 * consumer that reads slowly, or not at all, holds up nobody but itself.
 */
export class Session {
  private task: Task | undefined = undefined;
  private turn = 0;
  private readonly peer: Peer;
  private readonly requests: Requests;
  private readonly notifier: Notifier;
  private readonly streamer: Streamer;

  /** `wake` asks for a `poll`, because the tree has changed or the stream has news. */
  constructor(
    workspace: Workspace,
    options: SessionOptions,
    private readonly wake: () => void,
  ) {
    const peer = (this.peer = new Peer(workspace, options, wake));
    const connections = new ConnectionReport(peer);
    this.notifier = new Notifier(peer, connections);
    this.streamer = new Streamer(peer);
    this.requests = new Requests(peer, new Directory(peer, connections), this.streamer);
  }

  get isOpen(): boolean {
    return this.peer.link.stream !== undefined;
  }

  open(stream: Stream, now: number): void {
    this.peer.link.open(stream, now);
    this.peer.dirty.active = true;
    // A serial line has no connect event, so there the tree waits for the first GetDirectory.
    const { sendAll, serial } = this.peer.options;
    this.task = sendAll && !serial ? this.requests.directory.top(FieldMask.all, true) : undefined;
    stream.watch(this.wake);
    this.wake();
  }

  /** Does what can be done now, and returns when it is next needed, stream activity aside. */
  poll(now: number): number {
    const link = this.peer.link;
    const stream = link.stream;
    if (!stream) return NEVER;
    link.tick(now);
    let steps = STEPS_PER_POLL;
    let hasRoom = link.flush();
    for (; hasRoom && steps > 0 && this.step(now); steps--) hasRoom = link.flush();
    if (!hasRoom || steps === 0) link.listen();
    if (link.owesAnswer) hasRoom = link.flush();
    const busy = steps === 0 && hasRoom;

    const isSilent = link.isSilent;
    if (isSilent) this.peer.shared.counters.timeouts++;
    if (isSilent || (stream.closed && !busy)) {
      this.close();
      return NEVER;
    }
    return busy ? now : Math.min(link.deadline, hasRoom ? this.streamer.due : NEVER);
  }

  /** Forgets the consumer. The session can then be opened for another. */
  close(): void {
    const { link, tree, dirty, interests } = this.peer;
    link.close();
    this.requests.reset();
    this.streamer.due = NEVER;
    dirty.active = false;
    tree.forget(dirty);
    interests.reset();
    this.peer.readsNull = true;
  }

  /** Returns false if there was nothing to do. */
  private step(now: number): boolean {
    if (this.task) {
      this.task = this.task.step();
      return true;
    }
    const dirty = this.peer.dirty;
    if (dirty.size === 0 && now < this.streamer.due) return this.read() || dirty.size > 0;
    for (let tries = 0; tries < TURNS; tries++) {
      const turn = this.turn;
      this.turn = (turn + 1) % TURNS;
      if (turn === Turn.changes && dirty.size > 0) this.task = this.notifier.start();
      else if (turn === Turn.streams && now >= this.streamer.due)
        this.task = this.streamer.start(now);
      else if (turn !== Turn.requests || !this.read()) continue;
      return true;
    }
    return false;
  }

  /** Returns whether a request was read to its end. */
  private read(): boolean {
    const reply = this.requests.next();
    if (reply !== false) this.task = reply;
    return reply !== false;
  }
}
