/* New firmware has one start in which to show that it works, or the firmware before it returns. */

#ifndef CINDERWIRE_TRIAL_H
#define CINDERWIRE_TRIAL_H

#include <stdbool.h>

/* For start-up, once. Whether this start follows a trial that failed. */
bool takeRollback(void);

/* Does nothing unless this is the first start of an update. */
void beginTrial(void);

#endif
