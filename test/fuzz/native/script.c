/* Answers each input, which follows a length of four bytes. The length -1 asks for a proof. */

#include "script.h"

#include <stdio.h>
#include <stdlib.h>

bool nextStep(Script *script)
{
	if (script->end - script->at < 3)
		return false;
	script->action = script->at[0];
	script->count = script->at[1] | script->at[2] << 8;
	script->at += 3;
	return true;
}

void check(bool holds, const char *invariant)
{
	if (holds)
		return;
	fprintf(stderr, "It does not hold that %s.\n", invariant);
	exit(EXIT_FAILURE);
}

uint8_t streamByte(size_t place)
{
	return (uint32_t)place * 0x9e3779b1u >> 24;
}

int main(void)
{
	for (int32_t length; fread(&length, sizeof length, 1, stdin) == 1; fflush(stdout)) {
		if (length < 0) {
			prove();
			putchar(true);
			continue;
		}
		uint8_t *input = malloc(length);
		check(fread(input, 1, length, stdin) == (size_t)length, "the input is whole");
		putchar(take(&(Script){ .at = input, .end = input + length }));
		free(input);
	}
	return EXIT_SUCCESS;
}
