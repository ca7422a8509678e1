/* global Native, native */

export default class Monitor extends Native("xs_cinderwire_system_destructor") {
  constructor() {
    super();
    native("xs_cinderwire_system_open").call(this);
  }
  resetCause() {
    return native("xs_cinderwire_system_reset_cause").call(this);
  }
  freeMemory() {
    return native("xs_cinderwire_system_free_memory").call(this);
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
}
