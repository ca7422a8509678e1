/* The log on the console UART, which a release build has too. */

#ifndef CINDERWIRE_LOG_H
#define CINDERWIRE_LOG_H

/* Writes one line. `text` may be a user's or a peer's, so what could steer a terminal is spelt out. */
void logLine(const char *prefix, const char *text);

#endif
