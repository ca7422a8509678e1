/* global Native, native */

export default class Monitor extends Native("xs_cinderwire_system_destructor") {
  constructor() {
    super();
    native("xs_cinderwire_system_open").call(this);
  }
  resetReason() {
    return native("xs_cinderwire_system_reset_reason").call(this);
  }
  freeMemory() {
    return native("xs_cinderwire_system_free_memory").call(this);
  }
  restartCause() {
    return native("xs_cinderwire_system_restart_cause").call(this);
  }
  leastFreeMemory() {
    return native("xs_cinderwire_system_least_free_memory").call(this);
  }
  refusedConnections() {
    return native("xs_cinderwire_system_refused_connections").call(this);
  }
  lostFrames() {
    return native("xs_cinderwire_system_lost_frames").call(this);
  }
  freeSlots() {
    return native("xs_cinderwire_system_free_slots").call(this);
  }
  freeChunkBytes() {
    return native("xs_cinderwire_system_free_chunk_bytes").call(this);
  }
  collections() {
    return native("xs_cinderwire_system_collections").call(this);
  }
  restart() {
    native("xs_cinderwire_system_restart").call(this);
  }
}
