/* global native */

export const log = native("cinderwire_log");
