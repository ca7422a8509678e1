/* global Native, native */

class Slot extends Native("cinderwire_update_destructor") {
  constructor(length) {
    super();
    native("cinderwire_update_begin").call(this, length);
  }

  write(bytes) {
    native("cinderwire_update_write").call(this, bytes);
  }

  complete() {
    native("cinderwire_update_complete").call(this);
  }

  close() {
    native("cinderwire_update_close").call(this);
  }
}

export function openSlot(length) {
  return new Slot(length);
}

export const noteListening = native("cinderwire_update_note_listening");
export const isOnTrial = native("cinderwire_update_is_on_trial");
export const isInSafeMode = native("cinderwire_update_is_in_safe_mode");
export const restart = native("cinderwire_update_restart");
