/* global native */

// The exports of src/bytes/kernels/*.ts. Each is the C function itself, with no script around it.

export const FULL_WEIGHT = 256;
export const NO_WINNER = 0xff;

export const feedBer = native("cinderwire_feedBer");
export const scanBer = native("cinderwire_scanBer");

export const blend = native("cinderwire_blend");

export const clamp = native("cinderwire_clamp");

export const copy = native("cinderwire_copy");
export const equal = native("cinderwire_equal");

export const crc = native("cinderwire_crc");

export const escape = native("cinderwire_escape");
export const escapable = native("cinderwire_escapable");
export const unescape = native("cinderwire_unescape");
export const findDelimiter = native("cinderwire_findDelimiter");

export const filterSection = native("cinderwire_filterSection");
export const sumOfSquares = native("cinderwire_sumOfSquares");
export const largestMagnitude = native("cinderwire_largestMagnitude");
export const averageOfSquares = native("cinderwire_averageOfSquares");

export const scanGlow = native("cinderwire_scanGlow");

export const countMatching = native("cinderwire_countMatching");
export const widenLatin1 = native("cinderwire_widenLatin1");
export const narrowToLatin1 = native("cinderwire_narrowToLatin1");

export const mask = native("cinderwire_mask");

export const merge = native("cinderwire_merge");

export const readOid = native("cinderwire_readOid");

export const packReal = native("cinderwire_packReal");
export const unpackReal = native("cinderwire_unpackReal");

export const residualSum = native("cinderwire_residualSum");
export const packBits = native("cinderwire_packBits");
export const packSamples = native("cinderwire_packSamples");
export const packResiduals = native("cinderwire_packResiduals");

export const widen = native("cinderwire_widen");

// For the adapters alone.
export const resizeView = native("cinderwire_resizeView");
