// An estimate of what a device takes of the XS heap, from the objects that it makes on Node. What
// is frozen stays in flash. Variables that only a closure holds cannot be seen, so closures count
// as a typical one does.

/** A share of the heap, as a 32-bit XS counts it. */
export interface Memory {
  readonly slots: number;
  readonly chunkBytes: number;
}

const SLOT_BYTES = 16;
const CHUNK_HEADER_BYTES = 8;

/** What the engine and an empty application take. */
const ENGINE: Memory = { slots: 300, chunkBytes: 1024 };

/** What the XS adapter of a port takes, with its sockets. */
const ADAPTER: Memory = { slots: 60, chunkBytes: 256 };

/** These adapters keep next to nothing. */
const BARE_PORTS = ["link", "build", "console", "firmware"];

/** What an object takes itself, and the objects that it holds. */
function inspect(object: object): Memory & { held: unknown[] } {
  const chunk = (bytes: number): number => (bytes > 0 ? bytes + CHUNK_HEADER_BYTES : 0);
  if (typeof object === "function") return { slots: 8, chunkBytes: 16, held: [] };
  if (ArrayBuffer.isView(object)) return { slots: 4, chunkBytes: 0, held: [object.buffer] };
  if (object instanceof ArrayBuffer)
    return { slots: 3, chunkBytes: chunk(object.byteLength), held: [] };
  if (Array.isArray(object)) {
    // XS keeps only the entries that a sparse array has.
    const held: unknown[] = Object.values(object);
    return { slots: 2, chunkBytes: chunk(SLOT_BYTES * held.length), held };
  }
  if (object instanceof Map || object instanceof Set) {
    const held = [...object.entries()].flat();
    return { slots: 4 + 3 * object.size, chunkBytes: chunk(8 * object.size), held };
  }
  const members = Reflect.ownKeys(object).map((key) =>
    Reflect.getOwnPropertyDescriptor(object, key),
  );
  return {
    slots: 1 + members.length,
    chunkBytes: 0,
    held: members.map((each): unknown => each?.value),
  };
}

/** `excluded` are objects that stand in for the board's, and `ports` the ports in use. */
export function estimateMemory(
  roots: readonly object[],
  excluded: readonly unknown[],
  ports: ReadonlySet<string>,
): Memory {
  const adapters = [...ports].filter((port) => !BARE_PORTS.includes(port)).length;
  let slots = ENGINE.slots + adapters * ADAPTER.slots;
  let chunkBytes = ENGINE.chunkBytes + ports.size * ADAPTER.chunkBytes;
  const reached = new Set(roots);
  for (const object of reached) {
    const own = inspect(object);
    slots += own.slots;
    chunkBytes += own.chunkBytes;
    for (const member of own.held) {
      if (Object(member) !== member || excluded.includes(member)) continue;
      // An empty typed array counts as frozen, and so does nothing else that is made at run time.
      if (ArrayBuffer.isView(member) || !Object.isFrozen(member)) reached.add(member as object);
    }
  }
  return { slots, chunkBytes };
}
