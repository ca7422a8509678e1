import { encodeUtf8 } from "../bytes/utf8.ts";
import { DefinitionError } from "../device/definition/element.ts";
import type { PreparedService, Service } from "../device/service.ts";
import type { RunningService, Tree } from "../device/state/tree.ts";
import { type Alarm, type Clock, NEVER } from "../ports/clock.ts";
import type { Firmware } from "../ports/firmware.ts";
import { type Host, requirePort } from "../ports/host.ts";
import type { Listener, Stream } from "../ports/stream.ts";
import { MAX_PASSWORD_BYTES, Outcome, UPDATE_PORT } from "./format.ts";
import { Upload } from "./upload.ts";

const SERVICE = "update";

/** Whoever records one update can try passwords against it at leisure. */
const MIN_PASSWORD_BYTES = 8;

/** Options of `update`. */
export interface UpdateOptions {
  /** From 8 to 64 bytes. */
  readonly password: string;
  /** The TCP port: 19971 unless given. */
  readonly port?: number;
}

class RunningUpdate implements RunningService {
  readonly counters = { refusedConnections: 0, wrongPasswords: 0, failedUploads: 0 };
  private readonly clock: Clock;
  private readonly firmware: Firmware;
  private readonly listener: Listener;
  private readonly alarm: Alarm;
  private upload: Upload | undefined = undefined;

  constructor(
    private readonly password: Uint8Array,
    port: number,
    host: Host,
  ) {
    this.clock = host.clock;
    this.firmware = requirePort(host, "firmware", SERVICE);
    const onConnect = (stream: Stream): void => this.accept(stream);
    this.listener = requirePort(host, "tcp", SERVICE).listen({ service: SERVICE, port, onConnect });
    this.alarm = host.clock.alarm(() => this.poll());
  }

  close(): void {
    this.upload?.close();
    this.alarm.close();
    this.listener.close();
  }

  private accept(stream: Stream): void {
    if (this.upload) {
      this.counters.refusedConnections++;
      return stream.close();
    }
    this.upload = new Upload(stream, this.firmware, this.password, this.clock.now());
    stream.watch(() => this.alarm.set(0));
    this.alarm.set(0);
  }

  private poll(): void {
    const { upload } = this;
    if (!upload) return;
    const due = upload.poll(this.clock.now());
    if (due !== NEVER) return this.alarm.set(due);
    this.upload = undefined;
    if (upload.outcome === Outcome.ok) this.firmware.restart();
    else if (upload.outcome === Outcome.wrongPassword) this.counters.wrongPasswords++;
    else this.counters.failedUploads++;
  }
}

class Update implements Service, PreparedService {
  readonly name = SERVICE;
  readonly errorCounters = ["refusedConnections", "wrongPasswords", "failedUploads"];
  private readonly password: Uint8Array;

  constructor(private readonly options: UpdateOptions) {
    this.password = encodeUtf8(options.password ?? "");
  }

  prepare(): PreparedService {
    const { length } = this.password;
    if (length >= MIN_PASSWORD_BYTES && length <= MAX_PASSWORD_BYTES) return this;
    const range = `${MIN_PASSWORD_BYTES} to ${MAX_PASSWORD_BYTES}`;
    throw new DefinitionError(SERVICE, `the password has ${length} bytes. Give one of ${range}.`);
  }

  start(_tree: Tree, host: Host): RunningService {
    return new RunningUpdate(this.password, this.options.port ?? UPDATE_PORT, host);
  }
}

/** Lets `cinderwire update` replace the device's firmware over the network. */
export function update(options: UpdateOptions): Service {
  return new Update(options);
}
