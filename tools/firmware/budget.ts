// What a device takes of a board outside the XS heap, and the sizes that follow from that.

import { type Hardware, HEAP } from "./boards.ts";
import type { Survey } from "./survey.ts";

const KIB = 1024;
const SLOT_BYTES = 16;

/** One Ethernet buffer holds a full packet of sACN with its headers. */
export const FRAME_BUFFER_BYTES = 704;
export const TRANSMIT_BUFFERS = 8;
/** A full packet of sACN in a socket's ring. */
const RING_BYTES_PER_GROUP = 666;

/** In bytes. Those of the emulator's parts are measured there, and the rest are from the sources. */
const COST = Object.freeze({
  /** The machine's record, keys and aliases, and the storage's page table. */
  engine: 14 * KIB,
  /** The tasks of lwIP and of the event loop, and the interface. */
  network: 11 * KIB,
  ethernetDriver: 6 * KIB,
  wifiDriver: 45 * KIB,
  /** Its ring and record, lwIP's PCB, and the one segment that it can always send. */
  connection: 3500,
  udpSocket: 850,
  plainRing: 3 * KIB,
  serialLine: 3700,
  dmxOutput: 6500,
  dmxInput: 13 * KIB,
  oneWireBus: 5 * KIB,
  audio: 18 * KIB,
  files: 2 * KIB,
  /** Frames on their way through the stack, further segments, and an update's buffers. */
  reserve: 12 * KIB,
});

/** Fewer could not serve a page and a consumer, and the pool is never cut below this. */
const FEWEST_CONNECTIONS = 4;

export interface Budget {
  /** The size of the TCP pool, and what the services could use if there were RAM for it. */
  readonly connections: number;
  readonly wantedConnections: number;
  readonly udpSockets: number;
  /** The ring of each socket that listens to groups. */
  readonly groupRingBytes: number;
  /** How many frames the driver can hold. */
  readonly receiveBuffers: number;
  readonly stackBytes: number;
  readonly queueLength: number;
  readonly storageBytes: number;
  readonly takesUpdates: boolean;
  /** All RAM, with the XS heap, and how much the chip has. */
  readonly ramBytes: number;
  readonly heapBytes: number;
}

const clamp = (value: number, least: number, most: number): number =>
  Math.min(Math.max(value, least), most);

export function budgetOf({ ports, counts, memory, depth }: Survey, hardware: Hardware): Budget {
  // A desk sends all its universes at once, and a backup desk may do so at the same moment.
  const burst = 2 * counts.groups;
  const groupRingBytes = clamp(burst * RING_BYTES_PER_GROUP, 12 * KIB, 24 * KIB);
  const receiveBuffers = clamp(8 + burst, 12, 30);
  // WebXi writes a tree through nested generators, which XS does on the native stack.
  const stackBytes = 11 * KIB + (ports.has("http") ? 256 * depth : 0);

  const frameBuffers = (receiveBuffers + TRANSMIT_BUFFERS) * FRAME_BUFFER_BYTES;
  const parts = [
    HEAP.chunkBytes + SLOT_BYTES * (HEAP.slots + HEAP.stackSlots) + COST.engine + stackBytes,
    COST.network + (hardware.ethernet ? COST.ethernetDriver + frameBuffers : COST.wifiDriver),
    counts.groupSockets * (COST.udpSocket + groupRingBytes),
    counts.plainSockets * (COST.udpSocket + COST.plainRing),
    counts.serialLines * COST.serialLine,
    counts.dmxOutputs * COST.dmxOutput + counts.dmxInputs * COST.dmxInput,
    counts.oneWireBuses * COST.oneWireBus,
    ports.has("audio") ? COST.audio : 0,
    ports.has("files") ? COST.files : 0,
    COST.reserve,
  ];
  const fixedBytes = parts.reduce((sum, bytes) => sum + bytes);

  // One more than the services take, so that the service itself can turn a client away.
  const wantedConnections = counts.connections === 0 ? 0 : counts.connections + 1;
  const { heapBytes } = hardware.chip;
  const affordable = Math.floor((heapBytes - fixedBytes) / COST.connection);
  const connections = Math.min(wantedConnections, Math.max(affordable, FEWEST_CONNECTIONS));
  return {
    ...{ connections, wantedConnections, groupRingBytes, receiveBuffers, stackBytes, heapBytes },
    udpSockets: counts.groupSockets + counts.plainSockets,
    // All our wakers share one message. Promises have one, and each 1-Wire bus its own.
    queueLength: 8 + counts.oneWireBuses,
    // Whatever is stored is also in the heap, and NVS keeps the old record until the new is whole.
    storageBytes: ports.has("store") ? 2 * memory.chunkBytes + 16 * KIB : 0,
    takesUpdates: ports.has("firmware"),
    ramBytes: fixedBytes + connections * COST.connection,
  };
}
