/** The TCP port that providers listen on by custom. */
export const DEFAULT_PORT = 9000;
export const DEFAULT_BAUD = 115_200;

/** The DNS-SD type under which providers announce themselves. */
export const SERVICE_TYPE = "_ember._tcp";
