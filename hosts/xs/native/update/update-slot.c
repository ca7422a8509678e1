/* New firmware on its way into the application partition that is not running. */

#include "update-slot.h"

#include "xsmc.h"

#include "esp_app_format.h"
#include "esp_ota_ops.h"
#include "esp_system.h"

#include <string.h>

#define TRIAL_MARK_OFFSET \
	(sizeof(esp_image_header_t) + sizeof(esp_image_segment_header_t) + sizeof(esp_app_desc_t))

Updates updates;

/* The host data is the handle itself, which is never 0. */
static esp_ota_handle_t handleOf(xsMachine *the)
{
	return (uintptr_t)xsmcGetHostData(xsThis);
}

static void check(xsMachine *the, esp_err_t error)
{
	if (error != ESP_OK)
		xsUnknownError("The update failed (%s).", esp_err_to_name(error));
}

void cinderwire_update_destructor(void *handle)
{
	if (handle)
		esp_ota_abort((uintptr_t)handle);
}

/* Each sector is erased as it is reached. Erasing all first would stop script for seconds. */
void cinderwire_update_begin(xsMachine *the)
{
	const esp_partition_t *slot = esp_ota_get_next_update_partition(NULL);
	esp_ota_handle_t handle;

	if (!slot || xsmcToNumber(xsArg(0)) > slot->size)
		check(the, ESP_ERR_INVALID_SIZE);
	check(the, esp_ota_begin(slot, OTA_WITH_SEQUENTIAL_WRITES, &handle));
	xsmcSetHostData(xsThis, (void *)(uintptr_t)handle);
	updates.isReceiving = true;
}

void cinderwire_update_write(xsMachine *the)
{
	void *bytes;
	xsUnsignedValue size;

	xsmcGetBufferReadable(xsArg(0), &bytes, &size);
	check(the, esp_ota_write(handleOf(the), bytes, size));
}

static bool endsItsTrial(const esp_partition_t *slot)
{
	char mark[sizeof TRIAL_MARK];

	return esp_partition_read(slot, TRIAL_MARK_OFFSET, mark, sizeof mark) == ESP_OK &&
		memcmp(mark, TRIAL_MARK, sizeof mark) == 0;
}

/* Ending checks the image, and frees the handle whatever it finds. */
void cinderwire_update_complete(xsMachine *the)
{
	const esp_partition_t *slot = esp_ota_get_next_update_partition(NULL);
	esp_ota_handle_t handle = handleOf(the);

	xsmcSetHostData(xsThis, NULL);
	check(the, esp_ota_end(handle));
	check(the, esp_ota_set_boot_partition(slot));
	/* The bootloader would drop such firmware at its second start, however well it had run. */
	if (!endsItsTrial(slot))
		check(the, esp_ota_mark_app_valid_cancel_rollback());
}

void cinderwire_update_close(xsMachine *the)
{
	cinderwire_update_destructor(xsmcGetHostData(xsThis));
	xsmcSetHostData(xsThis, NULL);
	updates.isReceiving = false;
}

void cinderwire_update_note_listening(xsMachine *the)
{
	updates.isListening = true;
}

void cinderwire_update_is_on_trial(xsMachine *the)
{
	xsmcSetBoolean(xsResult, updates.isOnTrial);
}

void cinderwire_update_is_in_safe_mode(xsMachine *the)
{
	xsmcSetBoolean(xsResult, updates.isInSafeMode);
}

void cinderwire_update_restart(xsMachine *the)
{
	esp_restart();
}
