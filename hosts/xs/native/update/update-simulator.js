// The simulator has no flash. It takes an update as a board would, and traces what becomes of it.

export function openSlot() {
  let written = 0;
  return {
    write: (bytes) => void (written += bytes.length),
    complete: () => globalThis.trace(`Firmware of ${written} bytes would now be active.\n`),
    close: () => undefined,
  };
}

export function noteListening() {}

export function isOnTrial() {
  return false;
}

export function isInSafeMode() {
  return false;
}

export function restart() {
  globalThis.trace("A board would now restart.\n");
}
