#include "safe-mode.h"

#include "log.h"
#include "restart-cause.h"
#include "update-slot.h"

#include "esp_system.h"
#include "esp_timer.h"

#define SECOND_US 1000000LL

#define MAX_FAILED_STARTS 3
/* A crash after this long is no failed start. */
#define START_US (60 * SECOND_US)
/* What crashed it may have passed, and a show must not stay dark. */
#define SAFE_MODE_US (300 * SECOND_US)
#define UPDATE_CHECK_US (5 * SECOND_US)

static esp_timer_handle_t timer;

static void onStarted(void *unused)
{
	keepFailedStarts(0);
}

static void leaveSafeMode(void *unused)
{
	if (updates.isReceiving)
		esp_timer_start_once(timer, UPDATE_CHECK_US);
	else
		esp_restart();
}

static void callAfter(int64_t delay, esp_timer_cb_t callback)
{
	ESP_ERROR_CHECK(esp_timer_create(&(esp_timer_create_args_t){ .callback = callback }, &timer));
	esp_timer_start_once(timer, delay);
}

void countStart(bool followsCrash)
{
	unsigned failed = followsCrash ? keptFailedStarts() : 0;

	if (failed < MAX_FAILED_STARTS) {
		/* This one counts as failed until it has lasted. */
		keepFailedStarts(failed + 1);
		callAfter(START_US, onStarted);
		return;
	}
	/* However safe mode ends, also by a crash of its own, the next start is an ordinary one. */
	keepFailedStarts(0);
	updates.isInSafeMode = true;
	logLine("warning: ", "Safe mode, after 3 starts in a row that crashed within a minute. "
		"Send an update. The device starts as usual in 5 minutes, or after a power cut.");
	callAfter(SAFE_MODE_US, leaveSafeMode);
}
