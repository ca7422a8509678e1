#include "waker.h"

#if ESP32
#include "log.h"
#include "xsHost.h"
#else
#include "modTimer.h"
#define logFault(what, why) xsLog("warning: %s: %s\n", what, why)
#endif

static xsMachine *machine;
static Waker *wakers;

static void runGuarded(Waker *waker)
{
	xsBeginHost(machine);
	xsTry {
		waker->run(the, waker);
	}
	xsCatch {
		xsResult = xsException;
		logFault("A service failed", xsmcToString(xsResult));
	}
	xsEndHost(machine);
}

/* Each waker that is due runs once, so that one that is always due cannot shut out the rest. */
static void runRound(void)
{
	for (Waker *waker = wakers; waker; waker = waker->next)
		waker->inRound = atomic_exchange(&waker->due, false);

	Waker *waker = wakers;
	while (waker) {
		if (!waker->inRound) {
			waker = waker->next;
			continue;
		}
		waker->inRound = false;
		runGuarded(waker);
		/* Script may have closed any of them. */
		waker = wakers;
	}
}

#if ESP32

static atomic_int posted;

static void onMessage(void *the, void *refcon, uint8_t *message, uint16_t length)
{
	posted = false;
	runRound();
}

static void requestRound(void)
{
	if (!machine || atomic_exchange(&posted, true))
		return;
	int error = xPortInIsrContext() ? modMessagePostToMachineFromISR(machine, onMessage, NULL) :
		modMessagePostToMachine(machine, NULL, 0, onMessage, NULL);
	if (error)
		posted = false;
}

static void attach(xsMachine *the)
{
	machine = the;
}

#else

/* The simulator has no messages between threads, so it looks at the flags this often. */
#define POLL_INTERVAL_MS 2

static void onTimer(modTimer timer, void *refcon, int refconSize)
{
	runRound();
}

static void requestRound(void)
{
}

static void attach(xsMachine *the)
{
	if (machine != the)
		modTimerAdd(POLL_INTERVAL_MS, POLL_INTERVAL_MS, onTimer, NULL, 0);
	machine = the;
}

#endif

void wakerOpen(xsMachine *the, Waker *waker, WakerRun run)
{
	attach(the);
	waker->run = run;
	waker->inRound = false;
	waker->object = xsThis;
	xsRemember(waker->object);
	waker->next = wakers;
	wakers = waker;
	if (waker->due)
		requestRound();
}

void wakerClose(xsMachine *the, Waker *waker)
{
	Waker **link = &wakers;

	while (*link && *link != waker)
		link = &(*link)->next;
	if (!*link)
		return;
	*link = waker->next;
	if (the)
		xsForget(waker->object);
}

void wake(Waker *waker)
{
	waker->due = true;
	requestRound();
}
