import { BitSet, NONE } from "../../../bytes/bit-set.ts";
import { copy } from "../../../bytes/kernels/copy.ts";
import { ROM_SIZE } from "../../../onewire/codec/rom.ts";
import { FileProgress, FileReader } from "../../../onewire/engine/file-reader.ts";
import { pageCount, PageTransfer } from "../../../onewire/engine/memory.ts";
import { type BusObserver, NO_ENTRY } from "../../../onewire/engine/roster.ts";
import { BusStatus } from "../../../onewire/engine/status.ts";
import type { OneWireNetwork } from "../../../onewire/service/network.ts";
import { Group } from "../../codec/descriptors.ts";
import { startsWith } from "../../codec/envelope.ts";
import { measureMessage } from "../../codec/layout.ts";
import type { Engine } from "../../engine/engine.ts";
import { Source } from "../../engine/parser.ts";

/** §11.1: reads the message on a memory iButton that arrives, and has it parsed. */
export class ButtonReader implements BusObserver {
  private readonly transfers: readonly (PageTransfer | undefined)[];
  private readonly file: FileReader;
  private readonly waiting: BitSet;
  private readonly rom = new Uint8Array(ROM_SIZE);
  /** The one that is at work. */
  private transfer: PageTransfer | undefined = undefined;

  /** `fileName` is from `parseFileName`. */
  constructor(
    private readonly engine: Engine,
    private readonly network: OneWireNetwork,
    fileName: Uint8Array,
    maxBytes: number,
  ) {
    const onPage = this.onPage.bind(this);
    this.transfers = network.channels.map((each) => each && new PageTransfer(each.master, onPage));
    this.file = new FileReader(fileName, new Uint8Array(maxBytes));
    this.waiting = new BitSet(network.roster.capacity);
    network.roster.observers.push(this);
  }

  onArrival(entry: number): void {
    if (entry === NO_ENTRY || pageCount(this.network.roster.family(entry)) === 0) return;
    this.waiting.add(entry);
    if (!this.transfer) this.startNext();
  }

  onDeparture(entry: number): void {
    this.waiting.delete(entry);
  }

  private startNext(): void {
    const { roster } = this.network;
    const entry = this.waiting.next(0);
    this.transfer = entry === NONE ? undefined : this.transfers[roster.channel(entry)];
    if (!this.transfer) return;
    this.waiting.delete(entry);
    copy(roster.bytes, roster.romAt(entry), roster.romAt(entry) + ROM_SIZE, this.rom, 0);
    this.file.begin(pageCount(this.rom[0]));
    this.transfer.read(this.rom, 0, this.file.pageNumber);
  }

  private onPage(status: BusStatus): void {
    const { file } = this;
    const transfer = this.transfer as PageTransfer;
    const progress = status === BusStatus.ok ? file.accept(transfer.page) : FileProgress.damaged;
    if (progress === FileProgress.more) return transfer.read(this.rom, 0, file.pageNumber);
    if (progress === FileProgress.done) this.post(file.target, file.length);
    else if (progress === FileProgress.tooLong) this.engine.counters.droppedMessages++;
    else if (progress !== FileProgress.missing) this.engine.counters.malformedMessages++;
    this.startNext();
  }

  private post(bytes: Uint8Array, length: number): void {
    const { parser, settings, counters } = this.engine;
    const end = measureMessage(bytes, 0, length);
    if (startsWith(bytes, 0, end, Group.errorControl)) {
      parser.post(Source.stored, settings.collector, bytes, 0, end);
    } else {
      counters.malformedMessages++;
    }
  }
}
