#include "log.h"

#include "xsmc.h"

#include <stdbool.h>
#include <stdio.h>

#define DELETE 0x7f

/* A fault that repeats must not fill the log, which holds script up while it is written. */
#define MAX_FAULTS 20

/* In UTF-8, U+0080 to U+009F are 0xC2 and then their own number. */
static bool startsHighControl(const unsigned char *text)
{
	return text[0] == 0xc2 && text[1] >= 0x80 && text[1] <= 0x9f;
}

void logLine(const char *prefix, const char *text)
{
	fputs(prefix, stdout);
	for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
		if (startsHighControl(at))
			printf("\\u%04x", *++at);
		else if (*at < ' ' || *at == DELETE)
			printf("\\u%04x", *at);
		else
			putchar(*at);
	}
	putchar('\n');
}

void logFault(const char *what, const char *why)
{
	static int faults;

	if (faults == MAX_FAULTS)
		return;
	faults++;
	printf("warning: %s", what);
	logLine(": ", why);
}

void cinderwire_log(xsMachine *the)
{
	logLine("", xsmcToString(xsArg(0)));
}
