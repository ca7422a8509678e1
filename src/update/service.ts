import { encodeUtf8 } from "../bytes/utf8.ts";
import { readText, settingsAt } from "../device/adjustable.ts";
import { DefinitionError } from "../device/definition/element.ts";
import type { Model } from "../device/model/model.ts";
import type { PreparedService, Service } from "../device/service.ts";
import type { RunningService, Tree } from "../device/state/tree.ts";
import { type Alarm, type Clock, NEVER } from "../ports/clock.ts";
import type { Firmware } from "../ports/firmware.ts";
import { type Host, requirePort } from "../ports/host.ts";
import type { Listener, Stream } from "../ports/stream.ts";
import { MAX_PASSWORD_BYTES, MIN_PASSWORD_BYTES, Outcome, UPDATE_PORT } from "./format.ts";
import { Upload } from "./upload.ts";

const SERVICE = "update";

/** Options of `update`. */
export interface UpdateOptions {
  /** From 8 to 64 bytes. Leave it out in a device with `settings`, to use `settings/password`. */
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
    private readonly service: PreparedUpdate,
    private readonly tree: Tree,
    host: Host,
  ) {
    const { port } = service;
    this.clock = host.clock;
    this.firmware = requirePort(host, "firmware", SERVICE);
    const onConnect = (stream: Stream): void => this.accept(stream);
    this.listener = requirePort(host, "tcp", SERVICE).listen({ service: SERVICE, port, onConnect });
    this.alarm = host.clock.alarm(() => this.poll());
    this.firmware.noteListening?.();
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
    const password = this.service.passwordIn(this.tree);
    this.upload = new Upload(stream, this.firmware, password, this.clock.now());
    stream.watch(() => this.alarm.set(0));
    this.alarm.set(0);
  }

  private poll(): void {
    const { upload } = this;
    if (!upload) return;
    const due = upload.poll(this.clock.now());
    if (due !== NEVER) return this.alarm.set(due);
    this.upload = undefined;
    const { outcome } = upload;
    const isUnproven = outcome === Outcome.wrongPassword || outcome === Outcome.noPassword;
    if (outcome === Outcome.ok) this.firmware.restart();
    else if (isUnproven) this.counters.wrongPasswords++;
    else if (outcome === Outcome.onTrial) this.counters.refusedConnections++;
    else this.counters.failedUploads++;
  }
}

class PreparedUpdate implements PreparedService {
  /** `password` is the definition's own, or else the id of the setting that holds it. */
  constructor(
    private readonly password: string | number,
    readonly port: number,
  ) {}

  passwordIn(tree: Tree): Uint8Array {
    const { password } = this;
    return encodeUtf8(typeof password === "string" ? password : readText(tree, password));
  }

  start(tree: Tree, host: Host): RunningService {
    return new RunningUpdate(this, tree, host);
  }
}

class Update implements Service {
  readonly name = SERVICE;
  readonly essential = true;
  readonly errorCounters = ["refusedConnections", "wrongPasswords", "failedUploads"];

  constructor(private readonly options: Partial<UpdateOptions>) {}

  prepare(model: Model): PreparedService {
    const { password, port = UPDATE_PORT } = this.options;
    const range = `${MIN_PASSWORD_BYTES} to ${MAX_PASSWORD_BYTES}`;
    if (password === undefined) {
      const setting = settingsAt(model, "password");
      if (setting) return new PreparedUpdate(setting.first, port);
      const remedy = `Give one of ${range} bytes, or add the settings service to set one later`;
      throw new DefinitionError(SERVICE, `it has no password. ${remedy}.`);
    }
    const { length } = encodeUtf8(password);
    if (length < MIN_PASSWORD_BYTES || length > MAX_PASSWORD_BYTES) {
      throw new DefinitionError(SERVICE, `the password has ${length} bytes. Give one of ${range}.`);
    }
    return new PreparedUpdate(password, port);
  }
}

/** Lets `cinderwire update` replace the device's firmware over the network. */
export function update(options: UpdateOptions): Service;
/** Without a password it uses that of `settings`, and refuses every update until one is set. */
export function update(options?: Partial<UpdateOptions>): Service;
export function update(options: Partial<UpdateOptions> = {}): Service {
  return new Update(options);
}
