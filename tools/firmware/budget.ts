// What a device takes of a board's RAM, and the sizes that follow from that.

import { type Hardware, type Heap, HEAP } from "./boards.ts";
import type { Memory } from "./memory.ts";
import type { Survey } from "./survey.ts";

const KIB = 1024;
const SLOT_BYTES = 16;

/** One Ethernet buffer holds a full packet of sACN with its headers. */
export const FRAME_BUFFER_BYTES = 704;
export const TRANSMIT_BUFFERS = 8;
/** A full packet of sACN in a socket's ring. */
const RING_BYTES_PER_GROUP = 666;

/** In bytes: measured where the emulator has the part, and otherwise from the sources. */
const COST = Object.freeze({
  /** The machine's record, keys and aliases, and the storage's page table. */
  engine: 14 * KIB,
  /** The tasks of lwIP and of the event loop, and the interface. */
  network: 11 * KIB,
  ethernetDriver: 6 * KIB,
  wifiDriver: 45 * KIB,
  /** Its record, lwIP's PCB, and the one segment that it can always send. */
  connection: 1060,
  connectionRing: 2440,
  udpSocket: 850,
  plainRing: 3 * KIB,
  discoveryRing: 4 * KIB,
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
/** Requests and an update need room for their text, however small the device is. */
const LEAST_CHUNK_BYTES = 40 * KIB;

export interface Budget {
  /** The size of the TCP pool, and what the services could use if there were RAM for it. */
  readonly connections: number;
  readonly wantedConnections: number;
  readonly udpSockets: number;
  /** The ring of each socket that listens to groups. */
  readonly groupRingBytes: number;
  /** How many frames the driver can hold. */
  readonly receiveBuffers: number;
  /** For how many desks those two have room, when each sends all its universes at once. */
  readonly desks: number;
  readonly xsHeap: Heap;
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

/** A heap of which the device is estimated to fill 60%, unless the usual one is smaller. */
function leanHeap({ slots, chunkBytes }: Memory): Heap {
  const roomFor = (used: number, step: number): number => step * Math.ceil(used / 0.6 / step);
  return {
    slots: Math.min(HEAP.slots, roomFor(slots, 64)),
    chunkBytes: clamp(roomFor(chunkBytes, KIB), LEAST_CHUNK_BYTES, HEAP.chunkBytes),
    stackSlots: HEAP.stackSlots,
  };
}

/** `desks` is how many may send all their universes at the same moment. */
function budgetWith(survey: Survey, hardware: Hardware, desks: number, xsHeap: Heap): Budget {
  const { ports, counts, memory, depth } = survey;
  const burst = desks * Math.ceil(counts.groups / Math.max(counts.groupSockets, 1));
  const groupRingBytes = clamp(burst * RING_BYTES_PER_GROUP, desks * 6 * KIB, 24 * KIB);
  const receiveBuffers = clamp(8 + burst, 12, 30);
  // WebXi writes a tree through nested generators, which XS does on the native stack.
  const stackBytes = 11 * KIB + (ports.has("http") ? 256 * depth : 0);

  const udpSockets = counts.groupSockets + counts.plainSockets + (ports.has("discovery") ? 1 : 0);
  const udpRings =
    counts.groupSockets * groupRingBytes +
    counts.plainSockets * COST.plainRing +
    (ports.has("discovery") ? COST.discoveryRing : 0);
  const frameBuffers = (receiveBuffers + TRANSMIT_BUFFERS) * FRAME_BUFFER_BYTES;
  const parts = [
    xsHeap.chunkBytes + SLOT_BYTES * (xsHeap.slots + xsHeap.stackSlots) + COST.engine + stackBytes,
    COST.network + (hardware.ethernet ? COST.ethernetDriver + frameBuffers : COST.wifiDriver),
    udpSockets * COST.udpSocket,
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
  const { heapBytes, ringBytes } = hardware.chip;
  const ringRoom = hardware.ethernet ? ringBytes.ethernet : ringBytes.wifi;
  const ramWith = (pool: number): number =>
    fixedBytes +
    pool * COST.connection +
    Math.max(0, udpRings + pool * COST.connectionRing - ringRoom);
  let connections = wantedConnections;
  while (connections > FEWEST_CONNECTIONS && ramWith(connections) > heapBytes) connections--;
  return {
    ...{ connections, wantedConnections, groupRingBytes, receiveBuffers, desks },
    ...{ xsHeap, stackBytes, heapBytes, udpSockets },
    // All our wakers share one message. Promises have one, and each 1-Wire bus its own.
    queueLength: 8 + counts.oneWireBuses,
    // Whatever is stored is also in the heap, and NVS keeps the old record until the new is whole.
    storageBytes: ports.has("store") ? 2 * memory.chunkBytes + 16 * KIB : 0,
    takesUpdates: ports.has("firmware"),
    ramBytes: ramWith(connections),
  };
}

/**
 * Where RAM is short, the TCP pool shrinks first, then the room for a backup desk goes, and last
 * the part of the XS heap that the device is not expected to need.
 */
export function budgetOf(survey: Survey, hardware: Hardware): Budget {
  const leanest = budgetWith(survey, hardware, 1, leanHeap(survey.memory));
  const roomier = [2, 1].map((desks) => budgetWith(survey, hardware, desks, HEAP));
  return roomier.find(({ ramBytes, heapBytes }) => ramBytes <= heapBytes) ?? leanest;
}
