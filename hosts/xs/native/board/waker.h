/*
 * How a task or an interrupt gets script's attention. Waking sets a flag, and all wakers share one
 * message in the machine's queue, so no flood can fill that queue and no wake is ever lost.
 */

#ifndef CINDERWIRE_WAKER_H
#define CINDERWIRE_WAKER_H

#include "xsmc.h"

#include <stdatomic.h>
#include <stdbool.h>

typedef struct Waker Waker;

/* Runs on the machine's task, and may call script. What script throws is logged. */
typedef void (*WakerRun)(xsMachine *the, Waker *waker);

/* It starts as zeros. Its owner has it as the first member, and so is found by a cast. */
struct Waker {
	Waker *next;
	WakerRun run;
	/* The script's object, which is not collected while the waker is open. */
	xsSlot object;
	atomic_int due;
	bool inRound;
};

/* In a native method, whose `this` becomes the object. */
void wakerOpen(xsMachine *the, Waker *waker, WakerRun run);
/* Safe inside `run`. A destructor passes NULL for the machine, which is then going away. */
void wakerClose(xsMachine *the, Waker *waker);

/* From anywhere, and never blocks. Several wakes before a run are one. */
void wake(Waker *waker);

#endif
