/* Starts the storage, the log and the XS machine, and then turns the machine's event loop. */

#include "xs.h"
#include "xsHost.h"
#include "xsHosts.h"

#include "health.h"
#include "log.h"
#include "mc.defines.h"
#include "restart-cause.h"
#include "safe-mode.h"
#include "trial.h"

#include "esp_app_desc.h"
#include "esp_partition.h"
#include "esp_system.h"
#include "esp_task_wdt.h"
#include "nvs_flash.h"

/* Below the network, and the tasks that keep DMX512 and 1-Wire in time. */
#define MACHINE_PRIORITY 4
/* Wi-Fi and most interrupts are on the first. */
#define MACHINE_CORE 1

#define BANNER_BYTES 128

/* A device that has lost its storage still runs, and its services say what they could not save. */
static void openStorage(void)
{
	const esp_partition_t *partition =
		esp_partition_find_first(ESP_PARTITION_TYPE_DATA, ESP_PARTITION_SUBTYPE_DATA_NVS, NULL);
	uint32_t needed = MODDEF_CINDERWIRE_STORAGEBYTES;
	esp_err_t error = nvs_flash_init();

	if (error != ESP_OK)
		logLine("warning: The storage cannot be opened. Erase the flash: ", esp_err_to_name(error));
	else if (partition->size < needed)
		logLine("warning: ", "This firmware may need more storage. Flash it once by cable.");
}

/* Each turn of the loop feeds the watchdog, so a script that never returns restarts the chip. */
static void runMachine(void *unused)
{
	esp_task_wdt_add(NULL);
	xsMachine *the = modCloneMachine(NULL, NULL);
	if (!the)
		esp_system_abort("There is no memory for the JavaScript heap");
	modRunMachineSetup(the);
	for (;;) {
		modTimersExecute();
		modMessageService(the, modTimersNext());
	}
}

static void reportRestart(bool isRollback)
{
	health.restartCause = takeRestartCause(isRollback);
	if (*health.restartCause)
		logLine("restarted: ", health.restartCause);
}

/* Without updates there is nothing to go back to, and nothing to wait for in safe mode. */
static void recover(void)
{
#ifdef TAKES_UPDATES
	bool isRollback = takeRollback();

	reportRestart(isRollback);
	beginTrial();
	countStart(hasCrashed() && !isRollback);
#else
	reportRestart(false);
#endif
}

void app_main(void)
{
	const char *version = esp_app_get_description()->version;
	char banner[BANNER_BYTES];

	snprintf(banner, sizeof banner, "%s for " MODDEF_CINDERWIRE_BOARD ", build %s", version,
		esp_app_get_elf_sha256_str());
	putchar('\n');
	logLine("Cinderwire ", banner);
	recover();
	openStorage();
	xTaskCreatePinnedToCore(runMachine, "script", MODDEF_CINDERWIRE_STACKBYTES, NULL,
		MACHINE_PRIORITY, NULL, MACHINE_CORE);
}
