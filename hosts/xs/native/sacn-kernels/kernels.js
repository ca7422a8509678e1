/* global native */

// The kernels of src/sacn. Each is the C function itself, with no script around it.

export const blend = native("cinderwire_blend");

export const clamp = native("cinderwire_clamp");

export const merge = native("cinderwire_merge");
