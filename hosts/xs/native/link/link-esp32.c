#include "link-esp32.h"

#include "mc.xs.h"
#include "waker.h"

#include "esp_event.h"
#include "freertos/FreeRTOS.h"
#include "freertos/semphr.h"
#include "lwip/apps/sntp.h"
#include "lwip/ip4_addr.h"

#include <stdlib.h>
#include <string.h>

/* What script has asked for. */
typedef struct {
	char *hostName;
	char *timeServer;
	/* All zeros for DHCP. */
	esp_netif_ip_info_t fixed;
	esp_netif_dns_info_t nameServer;
} Wishes;

static struct {
	Waker waker;
	/* Guards the next two, since the interface is made by a task of its own. */
	SemaphoreHandle_t lock;
	esp_netif_t *netif;
	Wishes wishes;
	/* Belongs to lwIP's task, where SNTP keeps a pointer to it. */
	char *timeServer;
	atomic_int hasCarrier;
	atomic_int hasAddress;
	atomic_int error;
} state;

/* A server that DHCP names takes the first place and clears the rest, so ours is set after it. */
static esp_err_t askTheTime(void *unused)
{
	sntp_stop();
	sntp_setservername(SNTP_MAX_SERVERS - 1, state.timeServer);
	if (state.timeServer && state.hasAddress)
		sntp_init();
	return ESP_OK;
}

static bool sameText(const char *left, const char *right)
{
	return left && right ? strcmp(left, right) == 0 : left == right;
}

static esp_err_t useTimeServer(void *name)
{
	char *old = state.timeServer;

	if (sameText(old, name))
		return ESP_OK;
	state.timeServer = name ? strdup(name) : NULL;
	sntp_servermode_dhcp(name != NULL);
	askTheTime(NULL);
	free(old);
	return ESP_OK;
}

static void onAddress(void *unused, esp_event_base_t base, int32_t event, void *data)
{
	bool isGained = event == IP_EVENT_ETH_GOT_IP || event == IP_EVENT_STA_GOT_IP;
	bool isLost = event == IP_EVENT_ETH_LOST_IP || event == IP_EVENT_STA_LOST_IP;

	if (!isGained && !isLost)
		return;
	state.hasAddress = isGained;
	if (isGained)
		esp_netif_tcpip_exec(askTheTime, NULL);
	wake(&state.waker);
}

/*
 * Giving up the old address makes lwIP end the connections that use it. Starting DHCP would clear
 * it behind lwIP's back, and leave them waiting.
 */
static esp_err_t useAddress(const esp_netif_ip_info_t *fixed)
{
	state.hasAddress = false;
	esp_netif_dhcpc_stop(state.netif);
	esp_err_t error = esp_netif_set_ip_info(state.netif, &(esp_netif_ip_info_t){ 0 });
	if (error != ESP_OK)
		return error;
	if (fixed->ip.addr != 0)
		return esp_netif_set_ip_info(state.netif, fixed);
	return esp_netif_dhcpc_start(state.netif);
}

/* The caller has the lock. `inForce` is the interface's static address, or zeros. */
static esp_err_t grantWishes(const esp_netif_ip_info_t *inForce)
{
	Wishes *wishes = &state.wishes;
	esp_err_t error = esp_netif_tcpip_exec(useTimeServer, wishes->timeServer);

	if (error == ESP_OK && wishes->hostName)
		error = esp_netif_set_hostname(state.netif, wishes->hostName);
	if (error == ESP_OK && memcmp(inForce, &wishes->fixed, sizeof *inForce) != 0)
		error = useAddress(&wishes->fixed);
	if (error == ESP_OK && wishes->nameServer.ip.u_addr.ip4.addr != 0)
		error = esp_netif_set_dns_info(state.netif, ESP_NETIF_DNS_MAIN, &wishes->nameServer);
	return error;
}

esp_err_t linkAdopt(esp_netif_t *netif)
{
	if (!netif)
		return ESP_ERR_NO_MEM;
	esp_err_t error = esp_event_handler_register(IP_EVENT, ESP_EVENT_ANY_ID, onAddress, NULL);
	xSemaphoreTake(state.lock, portMAX_DELAY);
	state.netif = netif;
	if (error == ESP_OK)
		error = grantWishes(&(esp_netif_ip_info_t){ 0 });
	xSemaphoreGive(state.lock);
	return error;
}

void linkSetCarrier(bool isUp)
{
	if (isUp)
		esp_netif_create_ip6_linklocal(state.netif);
	else
		state.hasAddress = false;
	state.hasCarrier = isUp;
	wake(&state.waker);
}

void linkFail(esp_err_t error)
{
	state.error = error;
	wake(&state.waker);
}

/* Script */

/* Leaves `slot` as it is if the interface has no address. */
static void readAddress(xsMachine *the, esp_netif_t *netif, xsSlot *slot)
{
	esp_netif_ip_info_t info;
	char text[IP4ADDR_STRLEN_MAX];

	if (netif && esp_netif_get_ip_info(netif, &info) == ESP_OK && info.ip.addr != 0)
		xsmcSetString(*slot, esp_ip4addr_ntoa(&info.ip, text, sizeof text));
}

static void run(xsMachine *the, Waker *waker)
{
	xsmcVars(4);
	xsVar(0) = xsAccess(waker->object);
	xsmcSetBoolean(xsVar(1), state.hasCarrier);
	if (state.hasCarrier && state.hasAddress)
		readAddress(the, state.netif, &xsVar(2));
	if (state.error != ESP_OK)
		xsmcSetString(xsVar(3), (char *)esp_err_to_name(state.error));
	xsmcCall(xsResult, xsVar(0), xsID_onChange, &xsVar(1), &xsVar(2), &xsVar(3), NULL);
}

static char *copyOfText(xsMachine *the, int index)
{
	return xsmcTest(xsArg(index)) ? strdup(xsmcToString(xsArg(index))) : NULL;
}

static esp_ip4_addr_t addressAt(xsMachine *the, int index)
{
	ip4_addr_t address = { 0 };

	if (xsmcTest(xsArg(index)) && !ip4addr_aton(xsmcToString(xsArg(index)), &address))
		xsRangeError("A static address, its mask and its servers are written like 10.0.0.5.");
	return (esp_ip4_addr_t){ address.addr };
}

void cinderwire_link_destructor(void *unused)
{
}

void cinderwire_link_open(xsMachine *the)
{
	if (state.waker.run)
		xsUnknownError("The network has been started already. Start it once.");
	state.lock = xSemaphoreCreateMutex();
	/* Either fails later if it fails here, and an application may have made the loop itself. */
	esp_netif_init();
	esp_event_loop_create_default();
	wakerOpen(the, &state.waker, run);
}

void cinderwire_link_configure(xsMachine *the)
{
	Wishes next = { .fixed = { addressAt(the, 2), addressAt(the, 3), addressAt(the, 4) } };

	next.nameServer.ip.u_addr.ip4 = addressAt(the, 5);
	next.hostName = copyOfText(the, 0);
	next.timeServer = copyOfText(the, 1);
	xSemaphoreTake(state.lock, portMAX_DELAY);
	Wishes old = state.wishes;
	state.wishes = next;
	esp_err_t error = state.netif ? grantWishes(&old.fixed) : ESP_OK;
	xSemaphoreGive(state.lock);
	free(old.hostName);
	free(old.timeServer);
	if (error != ESP_OK)
		linkFail(error);
}

void cinderwire_link_address(xsMachine *the)
{
	readAddress(the, esp_netif_get_default_netif(), &xsResult);
}
