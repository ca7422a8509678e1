/* global native */

// The kernels of src/webxi. Each is the C function itself, with no script around it.

export const filterSection = native("cinderwire_filterSection");
export const sumOfSquares = native("cinderwire_sumOfSquares");
export const largestMagnitude = native("cinderwire_largestMagnitude");
export const averageOfSquares = native("cinderwire_averageOfSquares");

export const mask = native("cinderwire_mask");

export const residualSum = native("cinderwire_residualSum");
export const packBits = native("cinderwire_packBits");
export const packSamples = native("cinderwire_packSamples");
export const packResiduals = native("cinderwire_packResiduals");
