/* What the running image says of itself, as in the first line of the log. */

#include "mc.defines.h"
#include "xsmc.h"

#include "esp_app_desc.h"

void cinderwire_image_version(xsMachine *the)
{
	xsmcSetString(xsResult, (char *)esp_app_get_description()->version);
}

void cinderwire_image_id(xsMachine *the)
{
	xsmcSetString(xsResult, esp_app_get_elf_sha256_str());
}

void cinderwire_image_hardware(xsMachine *the)
{
	xsmcSetString(xsResult, MODDEF_CINDERWIRE_BOARD "/" CONFIG_IDF_TARGET);
}
