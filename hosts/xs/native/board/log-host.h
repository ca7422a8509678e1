/* What the log's functions for script need of the board, or of the simulator. */

#ifndef CINDERWIRE_LOG_HOST_H
#define CINDERWIRE_LOG_HOST_H

#include "log-ring.h"

#include "xsmc.h"

/* Other tasks may write too, so the ring is lent. XS must not be called until it is given back. */
LogRing *takeLog(void);
void giveLogBack(void);

void logFromScript(xsMachine *the, const char *text);

#endif
