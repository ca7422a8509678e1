/* Why the chip gave up, carried across the restart in memory that a reset leaves alone. */

#ifndef CINDERWIRE_RESTART_CAUSE_H
#define CINDERWIRE_RESTART_CAUSE_H

/* What diagnostics can show. */
#define RESTART_CAUSE_BYTES 128

/* For start-up, once. Gives "" after a power cut or an orderly restart. */
const char *takeRestartCause(void);

/* Leaves only printable ASCII, so that text which was cut short or is hostile does no harm. */
void makePrintable(char *text);

#endif
