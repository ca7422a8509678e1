/*
 * The health of the machine and of the chip. The SDK's instrumentation has some of this, but a
 * release build leaves it out, and it starts its count of collections again each second.
 */

#include "xsAll.h"
#include "xs.h"

#if ESP32
#include "esp_system.h"
#include "health.h"
#endif

/* RESET_REASONS in src/ports/system.ts. */
enum { kUnknown, kPowerOn, kExternal, kSoftware, kPanic, kWatchdog, kBrownout, kDeepSleep };

void xs_cinderwire_system_destructor(void *collections)
{
	c_free(collections);
}

/* Each collection marks each live object once. */
static void countCollection(xsMachine *the, void *collections, xsMarkRoot markRoot)
{
	*(uint32_t *)collections += 1;
}

static const xsHostHooks hooks = { xs_cinderwire_system_destructor, countCollection, NULL };

void xs_cinderwire_system_open(xsMachine *the)
{
	uint32_t *collections = c_calloc(1, sizeof(uint32_t));
	if (!collections)
		xsUnknownError("no memory");
	xsSetHostData(xsThis, collections);
	xsSetHostHooks(xsThis, (xsHostHooks *)&hooks);
}

void xs_cinderwire_system_collections(xsMachine *the)
{
	xsResult = xsNumber(*(uint32_t *)xsGetHostData(xsThis));
}

void xs_cinderwire_system_free_slots(xsMachine *the)
{
	xsResult = xsInteger(the->maximumHeapCount - the->currentHeapCount);
}

void xs_cinderwire_system_free_chunk_bytes(xsMachine *the)
{
	xsResult = xsInteger(the->maximumChunksSize - the->currentChunksSize);
}

#if ESP32
#define ON_A_BOARD(value) (value)
#else
#define ON_A_BOARD(value) xsNull
#endif

void xs_cinderwire_system_free_memory(xsMachine *the)
{
	xsResult = ON_A_BOARD(xsNumber(esp_get_free_heap_size()));
}

void xs_cinderwire_system_least_free_memory(xsMachine *the)
{
	xsResult = ON_A_BOARD(xsNumber(esp_get_minimum_free_heap_size()));
}

void xs_cinderwire_system_refused_connections(xsMachine *the)
{
	xsResult = ON_A_BOARD(xsNumber(health.refusedConnections));
}

void xs_cinderwire_system_lost_frames(xsMachine *the)
{
	xsResult = ON_A_BOARD(xsNumber(health.lostFrames));
}

void xs_cinderwire_system_restart_cause(xsMachine *the)
{
	xsResult = ON_A_BOARD(xsString((char *)health.restartCause));
}

static int resetReason(void)
{
#if ESP32
	switch (esp_reset_reason()) {
	case ESP_RST_POWERON:
		return kPowerOn;
	case ESP_RST_EXT:
	case ESP_RST_USB:
	case ESP_RST_JTAG:
		return kExternal;
	case ESP_RST_SW:
		return kSoftware;
	case ESP_RST_PANIC:
	case ESP_RST_CPU_LOCKUP:
		return kPanic;
	case ESP_RST_INT_WDT:
	case ESP_RST_TASK_WDT:
	case ESP_RST_WDT:
		return kWatchdog;
	case ESP_RST_BROWNOUT:
	case ESP_RST_PWR_GLITCH:
		return kBrownout;
	case ESP_RST_DEEPSLEEP:
		return kDeepSleep;
	default:
		break;
	}
#endif
	return kUnknown;
}

void xs_cinderwire_system_reset_reason(xsMachine *the)
{
	xsResult = xsInteger(resetReason());
}

/* The simulator has nothing to restart. */
void xs_cinderwire_system_restart(xsMachine *the)
{
#if ESP32
	esp_restart();
#endif
}
