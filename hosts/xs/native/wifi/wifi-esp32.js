/* global native */

export const startDriver = native("cinderwire_wifi_start");
