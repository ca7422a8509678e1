import { copy } from "../../src/bytes/kernels/copy.ts";
import type { Alarm, Clock } from "../../src/ports/clock.ts";
import type { DmxInput, DmxInputOptions, DmxLineOptions, DmxLines } from "../../src/ports/dmx.ts";
import { type DmxOutput, type DmxOutputOptions, MAX_DMX_BYTES } from "../../src/ports/dmx.ts";

/** In microseconds: eleven bits at 250 kbit/s. */
const SLOT_TIME = 44;

/** Carries one packet at a time, for as long as it would take on a wire. */
class Cable {
  readonly inputs: DmxInputOptions[] = [];
  private readonly packet = new Uint8Array(MAX_DMX_BYTES);
  private length = 0;
  private readonly alarm: Alarm;

  constructor(private readonly clock: Clock) {
    this.alarm = clock.alarm(() => this.deliver());
  }

  carry(packet: Uint8Array, start: number, end: number, leadTime: number): boolean {
    if (this.length > 0 || end <= start || end - start > MAX_DMX_BYTES) return false;
    this.length = copy(packet, start, end, this.packet, 0);
    this.alarm.set(this.clock.now() + (leadTime + this.length * SLOT_TIME) / 1000);
    return true;
  }

  private deliver(): void {
    for (let index = 0; index < this.inputs.length; index++) {
      this.inputs[index].onPacket(this.packet, 0, this.length);
    }
    this.length = 0;
  }
}

/**
 * DMX512 cables on a given clock. All lines with the same path, or else the same UART, are on one
 * cable. Traffic allocates nothing.
 */
export class VirtualDmxLines implements DmxLines {
  private readonly cables = new Map<string | number, Cable>();

  constructor(private readonly clock: Clock) {}

  openOutput(options: DmxOutputOptions): DmxOutput | undefined {
    const cable = this.cableOf(options);
    const leadTime = options.breakTime + options.markTime;
    let open = true;
    return (
      cable && {
        send: (packet, start, end) => open && cable.carry(packet, start, end, leadTime),
        close: () => void (open = false),
      }
    );
  }

  openInput(options: DmxInputOptions): DmxInput | undefined {
    const inputs = this.cableOf(options)?.inputs;
    inputs?.push(options);
    const close = (): void => {
      if (inputs?.includes(options)) inputs.splice(inputs.indexOf(options), 1);
    };
    return inputs && { errors: 0, close };
  }

  private cableOf({ path, uart }: DmxLineOptions): Cable | undefined {
    const key = path ?? uart?.port;
    if (key === undefined) return undefined;
    if (!this.cables.has(key)) this.cables.set(key, new Cable(this.clock));
    return this.cables.get(key);
  }
}
