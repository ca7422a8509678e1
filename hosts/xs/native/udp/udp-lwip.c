/*
 * UDP on lwIP's own interface. Its sockets would each need a thread, and a mailbox of six datagrams
 * that drops in silence. Here a datagram goes straight from the driver into the ring.
 */

#include "udp-socket.h"

#include "esp_netif.h"
#include "lwip/igmp.h"
#include "lwip/mld6.h"
#include "lwip/netif.h"
#include "lwip/udp.h"

/* The arguments and result of a function that runs in turn with lwIP. */
typedef struct {
	UdpSocket *udp;
	uint16_t port;
	/* Whether the port is shared, or the group is wanted. */
	bool wanted;
	UdpGroup *group;
	const uint8_t *bytes;
	size_t length;
	const UdpPeer *to;
	const char *problem;
} Call;

static struct udp_pcb *pcbOf(UdpSocket *udp)
{
	return (struct udp_pcb *)udp->system;
}

static ip_addr_t toAddress(bool ipv6, const uint32_t *words)
{
	ip_addr_t address = { 0 };

	if (ipv6) {
		IP_ADDR6(&address, lwip_htonl(words[0]), lwip_htonl(words[1]), lwip_htonl(words[2]),
			lwip_htonl(words[3]));
	} else {
		ip_addr_set_ip4_u32_val(address, lwip_htonl(words[3]));
	}
	return address;
}

static UdpPeer toPeer(const ip_addr_t *address, uint16_t port)
{
	UdpPeer peer = { .port = port };

	if (IP_IS_V4(address)) {
		peer.words[3] = lwip_ntohl(ip_2_ip4(address)->addr);
		return peer;
	}
	for (int index = 0; index < 4; index++)
		peer.words[index] = lwip_ntohl(ip_2_ip6(address)->addr[index]);
	peer.zone = ip6_addr_zone(ip_2_ip6(address));
	return peer;
}

static void onReceived(void *socket, struct udp_pcb *pcb, struct pbuf *datagram,
	const ip_addr_t *address, u16_t port)
{
	UdpSocket *udp = socket;
	UdpPeer from = toPeer(address, port);

	if (udpAdmit(udp, &from, datagram->tot_len)) {
		for (struct pbuf *piece = datagram; piece; piece = piece->next)
			ringWrite(&udp->ring, piece->payload, piece->len);
		udpAnnounce(udp);
	}
	pbuf_free(datagram);
}

static esp_err_t bindInTurn(void *argument)
{
	Call *call = argument;
	bool ipv6 = call->udp->ipv6;
	struct udp_pcb *pcb = udp_new_ip_type(ipv6 ? IPADDR_TYPE_V6 : IPADDR_TYPE_V4);

	if (!pcb)
		return ESP_FAIL;
	if (call->wanted)
		ip_set_option(pcb, SOF_REUSEADDR);
	if (udp_bind(pcb, ipv6 ? IP6_ADDR_ANY : IP4_ADDR_ANY, call->port) != ERR_OK) {
		call->problem = "is in use. Choose another";
		udp_remove(pcb);
		return ESP_FAIL;
	}
	udp_recv(pcb, onReceived, call->udp);
	call->udp->system = (struct UdpSystem *)pcb;
	return ESP_OK;
}

const char *udpBind(UdpSocket *udp, uint16_t port, bool multicast)
{
	Call call = { udp, port, multicast && port != 0, .problem = "finds no memory" };
	bool bound = esp_netif_init() == ESP_OK && esp_netif_tcpip_exec(bindInTurn, &call) == ESP_OK;

	return bound ? NULL : call.problem;
}

static esp_err_t unbindInTurn(void *udp)
{
	udp_remove(pcbOf(udp));
	return ESP_OK;
}

void udpUnbind(UdpSocket *udp)
{
	esp_netif_tcpip_exec(unbindInTurn, udp);
}

static esp_err_t sendInTurn(void *argument)
{
	Call *call = argument;
	ip_addr_t address = toAddress(call->udp->ipv6, call->to->words);
	struct pbuf *datagram = pbuf_alloc(PBUF_TRANSPORT, call->length, PBUF_RAM);

	if (!datagram)
		return ESP_FAIL;
	if (call->udp->ipv6)
		ip6_addr_set_zone(ip_2_ip6(&address), call->to->zone);
	pbuf_take(datagram, call->bytes, call->length);
	err_t error = udp_sendto(pcbOf(call->udp), datagram, &address, call->to->port);
	pbuf_free(datagram);
	return error == ERR_OK ? ESP_OK : ESP_FAIL;
}

bool udpSend(UdpSocket *udp, const uint8_t *bytes, size_t length, const UdpPeer *to)
{
	Call call = { udp, .bytes = bytes, .length = length, .to = to };

	return length <= UDP_MAX_BYTES && esp_netif_tcpip_exec(sendInTurn, &call) == ESP_OK;
}

/* Groups */

static bool hasGroups(const UdpSocket *udp, const struct netif *netif)
{
	return netif->flags & (udp->ipv6 ? NETIF_FLAG_MLD6 : NETIF_FLAG_IGMP);
}

static err_t setMemberOn(struct netif *netif, const ip_addr_t *group, bool member)
{
	if (IP_IS_V6(group))
		return (member ? mld6_joingroup_netif : mld6_leavegroup_netif)(netif, ip_2_ip6(group));
	return (member ? igmp_joingroup_netif : igmp_leavegroup_netif)(netif, ip_2_ip4(group));
}

/* With no interface yet there is nothing to fail: udpRejoin makes up for it when one comes. */
static esp_err_t setMemberInTurn(void *argument)
{
	Call *call = argument;
	UdpGroup *group = call->group;
	ip_addr_t address = toAddress(call->udp->ipv6, group->words);
	esp_err_t result = ESP_OK;
	struct netif *netif;

	NETIF_FOREACH(netif) {
		uint32_t bit = 1u << (netif->num % 32);
		bool isMember = group->interfaces & bit;
		if (!hasGroups(call->udp, netif) || isMember == call->wanted)
			continue;
		if (setMemberOn(netif, &address, call->wanted) == ERR_OK)
			group->interfaces ^= bit;
		else
			result = ESP_FAIL;
	}
	return result;
}

bool udpSetMember(UdpSocket *udp, UdpGroup *group, bool member)
{
	Call call = { udp, .wanted = member, .group = group };

	return esp_netif_tcpip_exec(setMemberInTurn, &call) == ESP_OK;
}

static esp_err_t reportInTurn(void *socket)
{
	UdpSocket *udp = socket;
	struct netif *netif;

	NETIF_FOREACH(netif) {
		if (hasGroups(udp, netif) && netif_is_up(netif))
			(udp->ipv6 ? mld6_report_groups : igmp_report_groups)(netif);
	}
	return ESP_OK;
}

void udpRejoin(UdpSocket *udp)
{
	for (int index = 0; index < udp->groupCount; index++)
		udpSetMember(udp, &udp->groups[index], true);
	if (udp->groupCount > 0)
		esp_netif_tcpip_exec(reportInTurn, udp);
}
