import { NEVER } from "../../ports/clock.ts";
import type { OneTimeListener } from "../../ports/http.ts";
import type { Connection } from "./outbox.ts";
import type { Plan } from "./plan/plan.ts";
import type { Series } from "./plan/series.ts";

/** What a stream holds for a sequence, until it holds the quality that the client last heard. */
const UNSELECTED = -2;
const QUALITY_UNTOLD = -1;

/** What a client asked for when it made a stream (§9.1). */
export interface StreamRequest {
  readonly name: string;
  /** The address of the client that made it. */
  readonly address: string | undefined;
  /** Whether it tells of every change, whatever the flags, and keeps the settings that it has. */
  readonly monitor: boolean;
  readonly webSocket: boolean;
  readonly toDevice: boolean;
  readonly series: readonly Series[];
  /** A bit for each `MessageType`. */
  readonly types: number;
  readonly bufferBytes: number;
}

/** What the streams of both directions share. */
export abstract class ClientStream {
  readonly name: string;
  readonly address: string | undefined;
  readonly monitor: boolean;
  readonly bufferBytes: number;
  types: number;
  connection: Connection | undefined = undefined;
  /** Waits for the client of a Socket stream. */
  listener: OneTimeListener | undefined = undefined;
  /** When it is removed unless its client has connected. */
  expiry = NEVER;
  /** When its client last sent something, or took something. */
  usedAt = NEVER;
  /** By the index of a series. */
  protected readonly selection: number[];

  constructor(
    readonly id: number,
    request: StreamRequest,
    protected readonly plan: Plan,
  ) {
    this.name = request.name;
    this.address = request.address;
    this.monitor = request.monitor;
    this.bufferBytes = request.bufferBytes;
    this.types = request.types;
    this.selection = plan.series.map(() => UNSELECTED);
    this.select(request.series);
  }

  abstract get toDevice(): boolean;

  get webSocket(): boolean {
    return this.listener === undefined;
  }

  /** Moves what can be moved now. */
  abstract pump(): void;

  takes(type: number): boolean {
    return (this.types & (1 << type)) !== 0;
  }

  carries(series: Series): boolean {
    return this.selection[series.index] !== UNSELECTED;
  }

  select(series: readonly Series[]): void {
    this.selection.fill(UNSELECTED);
    for (const { index } of series) this.selection[index] = QUALITY_UNTOLD;
  }

  setTypes(types: number): void {
    this.types = types;
  }

  open(connection: Connection): void {
    this.connection = connection;
    this.expiry = NEVER;
  }

  close(): void {
    this.listener?.close();
    this.connection?.close();
    this.connection = undefined;
  }
}
