/* global native */

export const log = native("cinderwire_log");
export const logRun = native("cinderwire_log_run");
export const logFirst = native("cinderwire_log_first");
export const logNext = native("cinderwire_log_next");
export const loggedLine = native("cinderwire_log_line");
