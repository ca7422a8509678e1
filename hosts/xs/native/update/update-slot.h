/* What the update service and the start-up code in `idf/main` know of each other. */

#ifndef CINDERWIRE_UPDATE_SLOT_H
#define CINDERWIRE_UPDATE_SLOT_H

#include <stdatomic.h>
#include <stdbool.h>

/*
 * Follows the application's description in an image that ends its own trial.
 * tools/firmware/send-update.ts looks for it too.
 */
#define TRIAL_MARK "Cinderwire trial"

typedef struct {
	/* Set by the start-up code. */
	atomic_bool isOnTrial;
	bool isInSafeMode;
	/* Set for the service. */
	atomic_bool isListening;
	atomic_bool isReceiving;
} Updates;

extern Updates updates;

#endif
