/*
 * What the engine asks of its platform. The SDK's version is mostly the debugger, needs Wi-Fi's
 * headers, and in a release build restarts without a word.
 */

#include "xsAll.h"
#include "xs.h"

#include "restart-cause.h"

#include "esp_system.h"

/* xsHost.h hides these from a file that has the engine's own headers. */
void modMachineTaskInit(txMachine *the);
void modMachineTaskUninit(txMachine *the);

void fxCreateMachinePlatform(txMachine *the)
{
	modMachineTaskInit(the);
}

void fxDeleteMachinePlatform(txMachine *the)
{
	modMachineTaskUninit(the);
}

void modLog_transmit(const char *message)
{
	puts(message);
}

void selectionSort(void *base, size_t count, size_t width, int (*compare)(const void *, const void *))
{
	qsort(base, count, width, compare);
}

static void appendException(txMachine *the, char *cause, size_t size)
{
	size_t length = strlen(cause);

	xsBeginHost(the);
	xsResult = xsException;
	snprintf(cause + length, size - length, ": %s", xsToString(xsResult));
	xsEndHost(the);
}

void fxAbort(txMachine *the, int status)
{
	static char cause[RESTART_CAUSE_BYTES];

	/* Putting an exception into words runs script, which can come back here. */
	if (!*cause) {
		snprintf(cause, sizeof cause, "JavaScript: %s", fxAbortString(status));
		if (status == XS_UNHANDLED_EXCEPTION_EXIT || status == XS_UNHANDLED_REJECTION_EXIT)
			appendException(the, cause, sizeof cause);
		makePrintable(cause);
	}
	esp_system_abort(cause);
}
