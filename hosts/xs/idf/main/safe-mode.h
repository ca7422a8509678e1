/* Firmware that crashes whenever it starts stays up for a while with little but its update port. */

#ifndef CINDERWIRE_SAFE_MODE_H
#define CINDERWIRE_SAFE_MODE_H

#include <stdbool.h>

/* For start-up, once. `followsCrash` is whether this same firmware has just crashed. */
void countStart(bool followsCrash);

#endif
