/* global native */

export const startDriver = native("cinderwire_ethernet_start");
