/* The log's functions for script. Only the reading of a line allocates. */

#include "log-host.h"

void cinderwire_log(xsMachine *the)
{
	logFromScript(the, xsmcToString(xsArg(0)));
}

static void giveNumber(xsMachine *the, uint32_t number)
{
	giveLogBack();
	xsmcSetNumber(xsResult, number);
}

void cinderwire_log_run(xsMachine *the)
{
	giveNumber(the, takeLog()->run);
}

void cinderwire_log_first(xsMachine *the)
{
	giveNumber(the, takeLog()->first);
}

void cinderwire_log_next(xsMachine *the)
{
	giveNumber(the, takeLog()->next);
}

void cinderwire_log_line(xsMachine *the)
{
	uint32_t number = xsmcToNumber(xsArg(0));
	LogEntry entry;
	bool found = logRingRead(takeLog(), number, &entry);

	giveLogBack();
	if (!found)
		return;
	xsmcVars(1);
	xsmcSetNewObject(xsResult);
	xsmcSetNumber(xsVar(0), entry.milliseconds / 1000.0);
	xsmcSet(xsResult, xsID("time"), xsVar(0));
	xsmcSetString(xsVar(0), entry.text);
	xsmcSet(xsResult, xsID("text"), xsVar(0));
}
