/* global native */

// The kernels of src/bytes. Each is the C function itself, with no script around it.

export const copy = native("cinderwire_copy");
export const equal = native("cinderwire_equal");

export const crc = native("cinderwire_crc");

export const widen = native("cinderwire_widen");

// For the adapters alone.
export const resizeView = native("cinderwire_resizeView");
