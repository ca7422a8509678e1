/* Wired Ethernet: the chip's own MAC and any standard PHY, or the emulator's OpenCores MAC. */

#include "link-esp32.h"

#include "health.h"
#include "mc.defines.h"
#include "xsmc.h"

#if CONFIG_ETH_USE_OPENETH || CONFIG_ETH_USE_ESP32_EMAC

#include "esp_eth.h"
#include "esp_event.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

#include <stdlib.h>

/* The wiring has the names that the SDK's targets give it, and is the WT32-ETH01's unless given. */
#ifndef MODDEF_ETHERNET_INTERNAL_PHY_ADDRESS
#define MODDEF_ETHERNET_INTERNAL_PHY_ADDRESS 1
#define MODDEF_ETHERNET_INTERNAL_PHY_RESET 16
#define MODDEF_ETHERNET_INTERNAL_MAC_MDC 23
#define MODDEF_ETHERNET_INTERNAL_MAC_MDIO 18
#endif

#define LINK_CHECK_INTERVAL_MS 500
#define STARTER_STACK_BYTES 3584
#define STARTER_PRIORITY 5

#if CONFIG_ETH_USE_OPENETH

#include "esp_eth_mac_openeth.h"
#include "soc/soc.h"

/* The driver keeps the names of its registers to itself. */
#define MODER (DR_REG_EMAC_BASE + 0)
#define INT_SOURCE (DR_REG_EMAC_BASE + 4)
#define INT_MASK (DR_REG_EMAC_BASE + 8)
#define FIRST_DESCRIPTOR (DR_REG_EMAC_BASE + 0x400)
#define MODER_TRANSMIT BIT(1)
#define INT_TRANSMITTED BIT(0)
#define DESCRIPTOR_READY BIT(15)
#define DESCRIPTOR_INTERRUPT BIT(14)
#define DESCRIPTOR_LENGTH_SHIFT 16

/* This MAC hears all groups only by hearing everything. */
#define HEAR_ALL_GROUPS ETH_CMD_S_PROMISCUOUS

static esp_err_t (*setLink)(esp_eth_mac_t *mac, eth_link_t link);

/*
 * Switched on again, the MAC starts at its first buffer while the driver goes on from where it was,
 * and frames would then wait for others to follow them. So it is never switched off.
 */
static esp_err_t stayOn(esp_eth_mac_t *mac, eth_link_t link)
{
	return link == ETH_LINK_UP ? setLink(mac, link) : ESP_OK;
}

/*
 * A restart clears the emulated MAC's registers, but leaves its interrupt line high if a frame had
 * just come. Only the end of another interrupt lowers it, so this sends a runt, which nobody takes.
 */
static void lowerInterrupt(void)
{
	static uint8_t runt[8];

	REG_WRITE(FIRST_DESCRIPTOR + 4, (uintptr_t)runt);
	REG_WRITE(FIRST_DESCRIPTOR,
		sizeof runt << DESCRIPTOR_LENGTH_SHIFT | DESCRIPTOR_READY | DESCRIPTOR_INTERRUPT);
	REG_WRITE(INT_MASK, INT_TRANSMITTED);
	REG_SET_BIT(MODER, MODER_TRANSMIT);
	REG_CLR_BIT(MODER, MODER_TRANSMIT);
	REG_WRITE(INT_SOURCE, INT_TRANSMITTED);
	REG_WRITE(INT_MASK, 0);
}

static esp_eth_mac_t *newMac(const eth_mac_config_t *config)
{
	lowerInterrupt();
	esp_eth_mac_t *mac = esp_eth_mac_new_openeth(config);

	if (mac) {
		setLink = mac->set_link;
		mac->set_link = stayOn;
	}
	return mac;
}

/* It drops a frame that finds no buffer, and keeps no count. */
static unsigned takeMissedFrames(void)
{
	return 0;
}

#else

#include "soc/emac_dma_struct.h"

#define HEAR_ALL_GROUPS ETH_CMD_S_ALL_MULTICAST

static esp_eth_mac_t *newMac(const eth_mac_config_t *config)
{
	eth_esp32_emac_config_t wiring = ETH_ESP32_EMAC_DEFAULT_CONFIG();

	wiring.smi_gpio.mdc_num = MODDEF_ETHERNET_INTERNAL_MAC_MDC;
	wiring.smi_gpio.mdio_num = MODDEF_ETHERNET_INTERNAL_MAC_MDIO;
#ifdef MODDEF_ETHERNET_INTERNAL_MAC_CLOCKOUT
	/* The clock runs from here on, so the PHY has it when it leaves reset, as it must. */
	wiring.clock_config.rmii.clock_mode = EMAC_CLK_OUT;
	wiring.clock_config.rmii.clock_gpio = MODDEF_ETHERNET_INTERNAL_MAC_CLOCKOUT;
#endif
	return esp_eth_mac_new_esp32(&wiring, config);
}

/* Those that found no buffer, and those that overran the FIFO. Reading clears the register. */
static unsigned takeMissedFrames(void)
{
	__typeof__(EMAC_DMA.dmamissedfr) counts = { .val = EMAC_DMA.dmamissedfr.val };

	return counts.missed_fc + counts.overflow_fc;
}

#endif

static esp_err_t receive(esp_eth_handle_t driver, uint8_t *frame, uint32_t length, void *netif)
{
	esp_err_t error = esp_netif_receive(netif, frame, length, NULL);

	health.lostFrames += takeMissedFrames() + (error == ESP_ERR_NO_MEM);
	return error;
}

static void freeFrame(void *driver, void *frame)
{
	free(frame);
}

static void onEvent(void *unused, esp_event_base_t base, int32_t event, void *data)
{
	if (event == ETHERNET_EVENT_CONNECTED || event == ETHERNET_EVENT_DISCONNECTED)
		linkSetCarrier(event == ETHERNET_EVENT_CONNECTED);
}

static esp_err_t install(esp_eth_handle_t *driver)
{
	const eth_mac_config_t macConfig = ETH_MAC_DEFAULT_CONFIG();
	eth_phy_config_t phyConfig = ETH_PHY_DEFAULT_CONFIG();

	phyConfig.phy_addr = MODDEF_ETHERNET_INTERNAL_PHY_ADDRESS;
	phyConfig.reset_gpio_num = MODDEF_ETHERNET_INTERNAL_PHY_RESET;
	/* Negotiation goes on without being waited for, and the check of the link sees its end. */
	phyConfig.autonego_timeout_ms = 0;
	esp_eth_mac_t *mac = newMac(&macConfig);
	esp_eth_config_t config = ETH_DEFAULT_CONFIG(mac, esp_eth_phy_new_generic(&phyConfig));
	config.check_link_period_ms = LINK_CHECK_INTERVAL_MS;
	return esp_eth_driver_install(&config, driver);
}

/* The MAC can filter only eight addresses, so it passes all groups on and lwIP chooses. */
static esp_err_t attach(esp_eth_handle_t driver, esp_netif_t *netif)
{
	const esp_netif_driver_ifconfig_t withoutFilter = {
		.handle = driver,
		.transmit = esp_eth_transmit,
		.driver_free_rx_buffer = freeFrame,
	};
	esp_eth_netif_glue_handle_t glue = esp_eth_new_netif_glue(driver);
	esp_err_t error = glue ? esp_netif_attach(netif, glue) : ESP_ERR_NO_MEM;

	if (error == ESP_OK)
		error = esp_netif_set_driver_config(netif, &withoutFilter);
	if (error == ESP_OK)
		error = esp_eth_update_input_path(driver, receive, netif);
	if (error == ESP_OK)
		error = esp_eth_ioctl(driver, HEAR_ALL_GROUPS, &(bool){ true });
	return error;
}

/* A PHY takes half a second to leave reset, which services do not wait for. */
static void start(void *unused)
{
	const esp_netif_config_t config = ESP_NETIF_DEFAULT_ETH();
	esp_netif_t *netif = esp_netif_new(&config);
	esp_eth_handle_t driver = NULL;
	esp_err_t error = linkAdopt(netif);

	if (error == ESP_OK)
		error = install(&driver);
	if (error == ESP_OK)
		error = attach(driver, netif);
	if (error == ESP_OK)
		error = esp_event_handler_register(ETH_EVENT, ESP_EVENT_ANY_ID, onEvent, NULL);
	if (error == ESP_OK)
		error = esp_eth_start(driver);
	if (error != ESP_OK)
		linkFail(error);
	vTaskDelete(NULL);
}

void cinderwire_ethernet_start(xsMachine *the)
{
	if (xTaskCreate(start, "ethernet", STARTER_STACK_BYTES, NULL, STARTER_PRIORITY, NULL) != pdPASS)
		linkFail(ESP_ERR_NO_MEM);
}

#else

void cinderwire_ethernet_start(xsMachine *the)
{
	linkFail(ESP_ERR_NOT_SUPPORTED);
}

#endif
