#include "restart-cause.h"

#include "esp_attr.h"
#include "esp_private/panic_internal.h"
#include "esp_system.h"
#include "esp_task_wdt.h"

#include <stdint.h>
#include <string.h>

/* Tells a note from what the memory holds after a power cut. */
#define NOTED 0xc1de2a5e

#define QUOTED(text) #text
#define TEXT_OF(macro) QUOTED(macro)

/* After a rollback other firmware reads this, so members are only ever added at its end. */
static RTC_NOINIT_ATTR struct {
	uint32_t mark;
	char text[RESTART_CAUSE_BYTES];
	/* Added to NOTED. */
	uint32_t failedStarts;
} note;

/* These run in a panic, when neither the heap nor printf can be trusted. */

static void append(const char *text)
{
	strlcat(note.text, text, sizeof note.text);
}

static void appendAddress(const void *address)
{
	append(" at 0x");
	for (int shift = 28; shift >= 0; shift -= 4)
		append((char[]){ "0123456789abcdef"[((uintptr_t)address >> shift) & 0xf], '\0' });
}

static void begin(const char *text)
{
	note.mark = NOTED;
	note.text[0] = '\0';
	append(text ? text : "A fault");
}

/* ESP-IDF calls this before the watchdog's panic. */
void esp_task_wdt_isr_user_handler(void)
{
	begin("Script did not return for " TEXT_OF(CONFIG_ESP_TASK_WDT_TIMEOUT_S) " s");
}

void __real_esp_panic_handler(panic_info_t *info);

void __wrap_esp_panic_handler(panic_info_t *info)
{
	if (note.mark != NOTED) {
		begin(g_panic_abort ? g_panic_abort_details : info->reason);
		if (!g_panic_abort)
			appendAddress(info->addr);
	}
	__real_esp_panic_handler(info);
}

void makePrintable(char *text)
{
	for (; *text; text++) {
		if (*text < ' ' || *text > '~')
			*text = '?';
	}
}

void restartBecause(const char *cause)
{
	begin(cause);
	esp_restart();
}

bool hasCrashed(void)
{
	switch (esp_reset_reason()) {
	case ESP_RST_PANIC:
	case ESP_RST_CPU_LOCKUP:
	case ESP_RST_INT_WDT:
	case ESP_RST_TASK_WDT:
	case ESP_RST_WDT:
		return true;
	default:
		return false;
	}
}

/* For a trial whose end left no note. */
static const char *describeReset(void)
{
	if (hasCrashed())
		return "It crashed";
	if (esp_reset_reason() == ESP_RST_BROWNOUT)
		return "The supply dipped during its trial";
	if (esp_reset_reason() == ESP_RST_POWERON)
		return "The power was cut during its trial";
	return "It was restarted during its trial";
}

const char *takeRestartCause(bool isRollback)
{
	static char cause[RESTART_CAUSE_BYTES];

	note.text[sizeof note.text - 1] = '\0';
	if (isRollback)
		strlcpy(cause, "The update was rolled back: ", sizeof cause);
	if (note.mark == NOTED && esp_reset_reason() != ESP_RST_POWERON)
		strlcat(cause, note.text, sizeof cause);
	else if (isRollback)
		strlcat(cause, describeReset(), sizeof cause);
	note.mark = 0;
	makePrintable(cause);
	return cause;
}

void keepFailedStarts(unsigned count)
{
	note.failedStarts = NOTED + count;
}

unsigned keptFailedStarts(void)
{
	uint32_t count = note.failedStarts - NOTED;

	return count <= UINT8_MAX ? count : 0;
}
