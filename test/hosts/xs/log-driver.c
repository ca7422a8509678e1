/*
 * Drives the board's log ring. Each line of input is a line to add, or "restart", or "damage N" to
 * flip a bit of the Nth byte of the memory. It prints the run and all that is kept at the end.
 */

#include "log-ring.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define RANDOM 77

int main(void)
{
	static LogRing ring;
	static char line[4096];
	uint64_t milliseconds = UINT32_MAX;
	LogEntry entry;
	unsigned at;

	logRingOpen(&ring, RANDOM);
	while (fgets(line, sizeof line, stdin)) {
		line[strcspn(line, "\n")] = '\0';
		if (strcmp(line, "restart") == 0)
			logRingOpen(&ring, RANDOM);
		else if (sscanf(line, "damage %u", &at) == 1)
			((uint8_t *)&ring)[at] ^= 0x40;
		else
			logRingAdd(&ring, ++milliseconds, ">", line);
	}
	printf("%" PRIu32 "\n", ring.run);
	for (uint32_t number = 0; number <= ring.next; number++) {
		if (logRingRead(&ring, number, &entry))
			printf("%" PRIu32 " %" PRIu64 " %s\n", number, entry.milliseconds, entry.text);
	}
	return 0;
}
