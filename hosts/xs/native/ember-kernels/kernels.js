/* global native */

// The kernels of src/ember. Each is the C function itself, with no script around it.

export const feedBer = native("cinderwire_feedBer");
export const scanBer = native("cinderwire_scanBer");

export const escape = native("cinderwire_escape");
export const escapable = native("cinderwire_escapable");
export const unescape = native("cinderwire_unescape");
export const findDelimiter = native("cinderwire_findDelimiter");

export const scanGlow = native("cinderwire_scanGlow");

export const countMatching = native("cinderwire_countMatching");
export const widenLatin1 = native("cinderwire_widenLatin1");
export const narrowToLatin1 = native("cinderwire_narrowToLatin1");

export const readOid = native("cinderwire_readOid");

export const packReal = native("cinderwire_packReal");
export const unpackReal = native("cinderwire_unpackReal");
