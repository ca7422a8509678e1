/* An input is a script of steps, each a byte that says what to do and a count of two bytes. */

#ifndef CINDERWIRE_FUZZ_SCRIPT_H
#define CINDERWIRE_FUZZ_SCRIPT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
	const uint8_t *at;
	const uint8_t *end;
	uint8_t action;
	size_t count;
} Script;

/* Returns false at the end. */
bool nextStep(Script *script);

/* Ends the program, and names the invariant, unless it holds. */
void check(bool holds, const char *invariant);

/* The byte at a place in an endless stream, so that a model need not store what is queued. */
uint8_t streamByte(size_t place);

/*
 * A subject has these two. `take` returns whether nothing was refused, and `prove` shows that good
 * input is still handled. What they work on lives through the whole run.
 */
bool take(Script *script);
void prove(void);

#endif
