/*
 * What the engine asks of its platform. The SDK's version is mostly the debugger, needs Wi-Fi's
 * headers, and in a release build restarts without a word.
 */

#include "xsAll.h"
#include "xs.h"

#include "log.h"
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
	logLine("", message);
}

void selectionSort(void *base, size_t count, size_t width,
	int (*compare)(const void *, const void *))
{
	qsort(base, count, width, compare);
}

static void describeException(txMachine *the, char *text, size_t size)
{
	xsBeginHost(the);
	xsResult = xsException;
	xsTry {
		snprintf(text, size, "%s", xsToString(xsResult));
	}
	xsCatch {
		snprintf(text, size, "an object that has no text");
	}
	xsEndHost(the);
	makePrintable(text);
}

/* The engine notices only when it collects the promise, which is no moment to stop a show. */
static void warnOfRejection(txMachine *the)
{
	char reason[RESTART_CAUSE_BYTES];

	describeException(the, reason, sizeof reason);
	logFault("A promise was rejected, and nothing caught it", reason);
}

void fxAbort(txMachine *the, int status)
{
	static char cause[RESTART_CAUSE_BYTES];

	if (status == XS_UNHANDLED_REJECTION_EXIT) {
		warnOfRejection(the);
		return;
	}
	/* Putting an exception into words runs script, which can come back here. */
	if (!*cause) {
		int length = snprintf(cause, sizeof cause, "Script failed: %s", fxAbortString(status));
		if (status == XS_UNHANDLED_EXCEPTION_EXIT) {
			length += snprintf(cause + length, sizeof cause - length, ": ");
			describeException(the, cause + length, sizeof cause - length);
		}
	}
	esp_system_abort(cause);
}
