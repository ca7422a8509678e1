#include "log.h"
#include "log-host.h"

#include "esp_attr.h"
#include "esp_log.h"
#include "esp_random.h"
#include "esp_timer.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/lock.h>

#define DELETE 0x7f

/* A fault that repeats must not fill the log, which holds script up while it is written. */
#define MAX_FAULTS 20
#define FAULT_PREFIX_BYTES 80

/* ESP-IDF's tasks have little stack to spare. */
#define SYSTEM_LINE_BYTES 128

/* A reset leaves this memory alone, so the lines that led up to a crash can be read after it. */
static RTC_NOINIT_ATTR LogRing ring;
static _lock_t lock;

static void keep(const char *prefix, const char *text)
{
	LogRing *taken = takeLog();

	logRingAdd(taken, esp_timer_get_time() / 1000, prefix, text);
	giveLogBack();
}

/* Takes ESP-IDF's own errors, each of which comes as one line. */
static int logFromSystem(const char *format, va_list values)
{
	char text[SYSTEM_LINE_BYTES];
	int length = vsnprintf(text, sizeof text, format, values);

	text[strcspn(text, "\r\n")] = '\0';
	/* It may be cut short, or quote a name that is not UTF-8, and XS takes nothing else. */
	for (char *at = text; *at; at++) {
		if (*at & 0x80)
			*at = '?';
	}
	logLine("", text);
	return length;
}

LogRing *takeLog(void)
{
	static bool opened;

	_lock_acquire(&lock);
	if (!opened) {
		opened = true;
		logRingOpen(&ring, esp_random());
		esp_log_set_vprintf(logFromSystem);
	}
	return &ring;
}

void giveLogBack(void)
{
	_lock_release(&lock);
}

/* In UTF-8, U+0080 to U+009F are 0xC2 and then their own number. */
static bool startsHighControl(const unsigned char *text)
{
	return text[0] == 0xc2 && text[1] >= 0x80 && text[1] <= 0x9f;
}

void logLine(const char *prefix, const char *text)
{
	keep(prefix, text);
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
	char prefix[FAULT_PREFIX_BYTES];

	if (faults == MAX_FAULTS)
		return;
	faults++;
	snprintf(prefix, sizeof prefix, "warning: %s: ", what);
	logLine(prefix, why);
}

void logFromScript(xsMachine *the, const char *text)
{
	logLine("", text);
}
