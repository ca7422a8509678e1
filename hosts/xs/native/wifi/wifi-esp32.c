/* A Wi-Fi station that joins its network again whenever it is lost, for ever. */

#include "link-esp32.h"

#include "xsmc.h"

#include "esp_event.h"
#include "esp_timer.h"
#include "esp_wifi.h"

#include <stdatomic.h>
#include <string.h>

#define RETRY_DELAY_US 2000000

static esp_timer_handle_t retryTimer;
static atomic_bool hasNetwork;

/* An attempt that starts ends with an event, whatever becomes of it. */
static void join(void *unused)
{
	if (hasNetwork && esp_wifi_connect() != ESP_OK)
		esp_timer_start_once(retryTimer, RETRY_DELAY_US);
}

static void onEvent(void *unused, esp_event_base_t base, int32_t event, void *data)
{
	if (event == WIFI_EVENT_STA_START) {
		esp_timer_stop(retryTimer);
		join(NULL);
	} else if (event == WIFI_EVENT_STA_CONNECTED) {
		linkSetCarrier(true);
	} else if (event == WIFI_EVENT_STA_DISCONNECTED) {
		linkSetCarrier(false);
		esp_timer_start_once(retryTimer, RETRY_DELAY_US);
	}
}

static esp_err_t start(wifi_config_t *config)
{
	const wifi_init_config_t buffers = WIFI_INIT_CONFIG_DEFAULT();
	const esp_timer_create_args_t timer = { .callback = join, .name = "wifi" };
	esp_err_t error = linkAdopt(esp_netif_create_default_wifi_sta());

	if (error == ESP_OK)
		error = esp_timer_create(&timer, &retryTimer);
	if (error == ESP_OK)
		error = esp_event_handler_register(WIFI_EVENT, ESP_EVENT_ANY_ID, onEvent, NULL);
	if (error == ESP_OK)
		error = esp_wifi_init(&buffers);
	if (error == ESP_OK)
		error = esp_wifi_set_storage(WIFI_STORAGE_RAM);
	if (error == ESP_OK)
		error = esp_wifi_set_mode(WIFI_MODE_STA);
	if (error == ESP_OK)
		error = esp_wifi_set_config(WIFI_IF_STA, config);
	/* An access point holds multicast back while any station sleeps, by up to 300 ms. */
	if (error == ESP_OK)
		error = esp_wifi_set_ps(WIFI_PS_NONE);
	return error == ESP_OK ? esp_wifi_start() : error;
}

/* A station that is joining takes no new configuration, so it is stopped for that. */
static esp_err_t move(wifi_config_t *config)
{
	esp_err_t error = esp_wifi_stop();

	linkSetCarrier(false);
	if (error == ESP_OK)
		error = esp_wifi_set_config(WIFI_IF_STA, config);
	return error == ESP_OK ? esp_wifi_start() : error;
}

/* Text that fills its field needs no zero after it. */
static void fill(xsMachine *the, int index, uint8_t *field, size_t size)
{
	const char *text = xsmcToString(xsArg(index));

	if (strlen(text) > size)
		xsRangeError("A Wi-Fi name has up to 32 bytes, and a password up to 64.");
	memcpy(field, text, strlen(text));
}

void cinderwire_wifi_start(xsMachine *the)
{
	/* A venue has many access points of one name, and the first that is found may be far away. */
	wifi_config_t config = {
		.sta = { .scan_method = WIFI_ALL_CHANNEL_SCAN, .sort_method = WIFI_CONNECT_AP_BY_SIGNAL },
	};

	fill(the, 0, config.sta.ssid, sizeof config.sta.ssid);
	fill(the, 1, config.sta.password, sizeof config.sta.password);
	hasNetwork = config.sta.ssid[0] != 0;
	esp_err_t error = retryTimer ? move(&config) : start(&config);
	if (error != ESP_OK)
		linkFail(error);
}
