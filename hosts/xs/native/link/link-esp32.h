/* The part of a network interface that Ethernet and Wi-Fi share: its address, name and time. */

#ifndef CINDERWIRE_LINK_ESP32_H
#define CINDERWIRE_LINK_ESP32_H

#include "esp_netif.h"

/* Each of these may be called from any task. */

/* Gives a new interface what script has asked for. */
esp_err_t linkAdopt(esp_netif_t *netif);
void linkSetCarrier(bool isUp);
/* Tells script that there will be no link. */
void linkFail(esp_err_t error);

#endif
