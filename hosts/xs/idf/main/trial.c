/*
 * While firmware is on trial, its entry in the OTA data is one that the bootloader passes over at
 * the next start. So a crash, a hang and a power cut all roll it back with no help from it.
 */

#include "trial.h"

#include "log.h"
#include "restart-cause.h"
#include "update-slot.h"

#include "esp_netif.h"
#include "esp_ota_ops.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

/* How long it must be within reach, and how long it may be out of reach before that. */
#define TRIAL_SECONDS 60

/* Above script, which may be too busy to give way. */
#define JUDGE_PRIORITY 5
#define JUDGE_STACK_BYTES 4096

const char trialMark[] __attribute__((section(".rodata_custom_desc"))) = TRIAL_MARK;

static esp_ota_img_states_t stateOf(const esp_partition_t *slot)
{
	esp_ota_img_states_t state = ESP_OTA_IMG_VALID;

	esp_ota_get_state_partition(slot, &state);
	return state;
}

static bool isPassedOver(const esp_partition_t *slot)
{
	esp_ota_img_states_t state = stateOf(slot);

	return state == ESP_OTA_IMG_INVALID || state == ESP_OTA_IMG_ABORTED;
}

bool takeRollback(void)
{
	if (!isPassedOver(esp_ota_get_next_update_partition(NULL)))
		return false;
	esp_ota_invalidate_inactive_ota_data_slot();
	return true;
}

/* A static address is there without a link, but the interface is up only with one. */
static bool hasAddress(void)
{
	esp_netif_t *netif = esp_netif_get_default_netif();
	esp_netif_ip_info_t info;

	return esp_netif_is_netif_up(netif) && esp_netif_get_ip_info(netif, &info) == ESP_OK &&
		info.ip.addr != 0;
}

static void keep(void)
{
	const esp_partition_t *running = esp_ota_get_running_partition();
	esp_err_t error = isPassedOver(running) ? esp_ota_set_boot_partition(running) : ESP_OK;

	if (error == ESP_OK)
		error = esp_ota_mark_app_valid_cancel_rollback();
	if (error != ESP_OK)
		restartBecause("The flash failed at the end of the trial");
	updates.isOnTrial = false;
	logLine("", "The update has passed its trial, and is kept");
}

static void judge(void *unused)
{
	int withinReach = 0, outOfReach = 0;

	while (withinReach < TRIAL_SECONDS) {
		vTaskDelay(pdMS_TO_TICKS(1000));
		if (updates.isListening && hasAddress())
			withinReach++;
		else if (++outOfReach == TRIAL_SECONDS)
			restartBecause(updates.isListening ? "No network address for a minute"
				: "The update service did not start");
	}
	keep();
	vTaskDelete(NULL);
}

/*
 * A bootloader with rollback has made the entry pending. One without leaves it as the update wrote
 * it, and would start it again and again. But it too passes over an entry that is invalid.
 */
static bool armRollback(esp_ota_img_states_t state)
{
	if (state == ESP_OTA_IMG_PENDING_VERIFY)
		return true;
	if (esp_ota_mark_app_invalid_rollback() == ESP_OK)
		return true;
	logLine("warning: ", "The update has no trial, since there is no firmware to go back to.");
	esp_ota_mark_app_valid_cancel_rollback();
	return false;
}

void beginTrial(void)
{
	const esp_partition_t *running = esp_ota_get_running_partition();
	esp_ota_img_states_t state = stateOf(running);

	/* Firmware that runs only because the chosen image is damaged is the last resort. */
	bool isChosen = running == esp_ota_get_boot_partition() && !isPassedOver(running);
	if (!isChosen || state == ESP_OTA_IMG_VALID || !armRollback(state))
		return;
	updates.isOnTrial = true;
	logLine("", "This update is on trial, until it has been on the network for a minute");
	if (xTaskCreate(judge, "trial", JUDGE_STACK_BYTES, NULL, JUDGE_PRIORITY, NULL) != pdPASS)
		restartBecause("There is no memory for the trial");
}
