/* The log, on the console UART and in a ring that script can read. A release build has it too. */

#ifndef CINDERWIRE_LOG_H
#define CINDERWIRE_LOG_H

/* Writes one line. `text` may be anyone's, so what could steer a terminal is spelt out. */
void logLine(const char *prefix, const char *text);

/* A warning of a fault that the device survives. Only the first few are written. */
void logFault(const char *what, const char *why);

#endif
