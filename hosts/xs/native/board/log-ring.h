/* The latest lines of the log, in fixed room. The oldest give way, whole, to each new one. */

#ifndef CINDERWIRE_LOG_RING_H
#define CINDERWIRE_LOG_RING_H

#include <stdbool.h>
#include <stdint.h>

#define LOG_RING_BYTES 2048
/* With its closing zero. A longer line is cut, between two characters. */
#define LOG_TEXT_BYTES 256

typedef struct {
	uint64_t milliseconds;
	char text[LOG_TEXT_BYTES];
} LogEntry;

typedef struct {
	uint32_t checksum;
	uint32_t run;
	/* The numbers of the oldest line, and of the one that is yet to come. */
	uint32_t first;
	uint32_t next;
	uint32_t used;
	/* For each line its time, its text and a zero. */
	char bytes[LOG_RING_BYTES];
} LogRing;

/*
 * Begins a run. The lines that the memory holds stay only if they are exactly as the last run left
 * them, so neither a power cut nor a crash in mid-line can bring up anything false.
 */
void logRingOpen(LogRing *ring, uint32_t random);

void logRingAdd(LogRing *ring, uint64_t milliseconds, const char *prefix, const char *text);

/* False if the line has given way, or is yet to come. */
bool logRingRead(const LogRing *ring, uint32_t number, LogEntry *entry);

#endif
