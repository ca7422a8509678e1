import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { type Alarm, type Clock, NEVER } from "../../src/ports/clock.ts";
import { HttpPlace, placeToYield } from "../../src/ports/http-place.ts";

/** Beside the WebSockets, which their service counts. */
const MAX_CONNECTIONS = 64;
/** In a full server, a client that is further behind the pace gives way to a newcomer. */
const GRACE_MS = 500;
/**
 * The system buffers much of a reply, and asks for more only when a third of that has left. So a
 * client that reads slowly but steadily seems silent for long stretches.
 */
const REPLY_PATIENCE_MS = 60_000;

class SocketPlace extends HttpPlace {
  /** A client may send its next requests before the first is answered. */
  unanswered = 0;

  get idle(): boolean {
    return this.unanswered === 0;
  }
}

/** Holds a server's connections to their number and their deadlines. */
export class HttpPlaces {
  private readonly places = new Map<Socket, SocketPlace>();
  private readonly alarm: Alarm;
  private nextSweep = NEVER;

  constructor(private readonly clock: Clock) {
    this.alarm = clock.alarm(() => this.sweep());
  }

  admit(socket: Socket): void {
    const { places } = this;
    const place = new SocketPlace(socket.remoteAddress ?? "", this.clock.now());
    if (places.size === MAX_CONNECTIONS) {
      const yielding = placeToYield(places.values(), place.address, this.clock.now() - GRACE_MS);
      if (!yielding) return void socket.destroy();
      this.drop((held) => held === yielding);
    }
    places.set(socket, place);
    socket.on("close", () => this.release(socket));
    this.watch(place);
  }

  /** Lets a connection go on without a deadline, as a WebSocket does. */
  release(socket: Socket): void {
    this.places.delete(socket);
  }

  /** Counts a request as under way until its reply has left. */
  begin(socket: Socket, response: ServerResponse): void {
    const place = this.places.get(socket);
    if (!place) return;
    place.unanswered++;
    response.on("finish", () => {
      if (--place.unanswered === 0) place.expectRequest(this.clock.now());
      this.watch(place);
    });
  }

  received(socket: Socket, bytes: number): void {
    const place = this.places.get(socket);
    place?.moved(bytes, this.clock.now());
    if (place) this.watch(place);
  }

  sent(socket: Socket, bytes: number): void {
    this.places.get(socket)?.moved(bytes, this.clock.now(), REPLY_PATIENCE_MS);
  }

  close(): void {
    this.alarm.close();
    this.drop(() => true);
  }

  private watch({ deadline }: SocketPlace): void {
    if (deadline >= this.nextSweep) return;
    this.nextSweep = deadline;
    this.alarm.set(deadline);
  }

  private sweep(): void {
    const now = this.clock.now();
    this.drop(({ deadline }) => now >= deadline);
    this.nextSweep = NEVER;
    for (const place of this.places.values()) this.watch(place);
  }

  private drop(isChosen: (place: SocketPlace) => boolean): void {
    for (const [socket, place] of this.places) {
      if (!isChosen(place)) continue;
      this.release(socket);
      socket.destroy();
    }
  }
}
