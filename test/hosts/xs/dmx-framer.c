/*
 * Plays a UART's reports to the framer, one to a line: "break", "fault", or bytes in hex. Prints
 * each packet in hex after the number of the report that completed it, and then the errors.
 */

#include <stdio.h>
#include <string.h>

#include "dmx-framer.h"

int main(void)
{
	static DmxFramer framer;
	static char line[4096];
	static uint8_t bytes[sizeof line / 2];

	for (int report = 0; scanf("%4095s", line) == 1; report++) {
		bool whole = false;
		if (strcmp(line, "break") == 0) {
			whole = dmxFramerBreak(&framer);
		} else if (strcmp(line, "fault") == 0) {
			dmxFramerFault(&framer);
		} else {
			size_t count = strlen(line) / 2;
			for (size_t index = 0; index < count; index++)
				sscanf(line + 2 * index, "%2hhx", &bytes[index]);
			whole = dmxFramerBytes(&framer, bytes, count);
		}
		if (!whole)
			continue;
		printf("%d ", report);
		for (int index = 0; index < framer.packet.length; index++)
			printf("%02x", framer.packet.bytes[index]);
		putchar('\n');
	}
	printf("%u", (unsigned)framer.errors);
	return 0;
}
