/* In the simulator the log goes to the debugger, and its ring lasts as long as the process. */

#include "log-host.h"

#include <time.h>

static LogRing ring;
static uint64_t start;

static uint64_t milliseconds(void)
{
	struct timespec now;

	timespec_get(&now, TIME_UTC);
	return (uint64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

LogRing *takeLog(void)
{
	if (!start) {
		start = milliseconds();
		logRingOpen(&ring, (uint32_t)start);
	}
	return &ring;
}

void giveLogBack(void)
{
}

void logFromScript(xsMachine *the, const char *text)
{
	LogRing *taken = takeLog();

	logRingAdd(taken, milliseconds() - start, "", text);
	xsLog("%s\n", text);
}
