/* Why the chip gave up, carried across the restart in memory that a reset leaves alone. */

#ifndef CINDERWIRE_RESTART_CAUSE_H
#define CINDERWIRE_RESTART_CAUSE_H

#include <stdbool.h>

/* What diagnostics can show. */
#define RESTART_CAUSE_BYTES 128

/* For start-up, once. Gives "" after a power cut or an orderly restart, but for a rollback. */
const char *takeRestartCause(bool isRollback);

/* Whether a panic or a watchdog ended the last run, and not the supply, a button or an order. */
bool hasCrashed(void);

/* An orderly restart that has a cause. */
void restartBecause(const char *cause) __attribute__((noreturn));

/* A count that outlasts a crash. */
void keepFailedStarts(unsigned count);
unsigned keptFailedStarts(void);

/* Leaves only printable ASCII, so that text which was cut short or is hostile does no harm. */
void makePrintable(char *text);

#endif
