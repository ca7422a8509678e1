/* BSD sockets, as lwIP and POSIX both have them. Only membership of a group differs. */

#include "udp-socket.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#if ESP32
#include "esp_netif.h"
#include "lwip/igmp.h"
#include "lwip/mld6.h"
#include "lwip/netif.h"
#include "lwip/sockets.h"
#else
#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/time.h>
#endif

/* Nothing interrupts a receive on lwIP, so closing waits for one to time out. */
#define RECEIVE_TIMEOUT_US 50000
/* The default of 1 would stop multicast at the first router. */
#define MULTICAST_HOPS 64

typedef union {
	struct sockaddr any;
	struct sockaddr_in v4;
	struct sockaddr_in6 v6;
} Address;

/* What comes before each datagram in the ring. */
typedef struct {
	UdpPeer from;
	uint32_t length;
} Header;

typedef struct {
	uint32_t words[4];
} Group;

struct UdpSocket {
	int descriptor;
	bool ipv6;
	Group groups[UDP_MAX_GROUPS];
	int groupCount;

	pthread_t receiver;
	/* The receiver's own. A datagram that reaches the last byte was too long. */
	uint8_t arrived[UDP_MAX_BYTES + 1];

	/* Guards all that follows. */
	pthread_mutex_t lock;
	bool closing;
	uint32_t waiting;
	uint32_t dropped;
	size_t oldest;
	size_t used;
	size_t size;
	uint8_t ring[];
};

static socklen_t toAddress(bool ipv6, const UdpPeer *peer, Address *address)
{
	uint32_t words[4];

	for (int index = 0; index < 4; index++)
		words[index] = htonl(peer->words[index]);
	memset(address, 0, sizeof *address);
	if (!ipv6) {
		address->v4.sin_family = AF_INET;
		address->v4.sin_port = htons(peer->port);
		address->v4.sin_addr.s_addr = words[3];
		return sizeof address->v4;
	}
	address->v6.sin6_family = AF_INET6;
	address->v6.sin6_port = htons(peer->port);
	address->v6.sin6_scope_id = peer->zone;
	memcpy(&address->v6.sin6_addr, words, sizeof words);
	return sizeof address->v6;
}

static UdpPeer toPeer(const Address *address)
{
	UdpPeer peer = { { 0 }, 0, 0 };

	if (address->any.sa_family == AF_INET6) {
		memcpy(peer.words, &address->v6.sin6_addr, sizeof peer.words);
		peer.port = ntohs(address->v6.sin6_port);
		peer.zone = address->v6.sin6_scope_id;
	} else {
		peer.words[3] = address->v4.sin_addr.s_addr;
		peer.port = ntohs(address->v4.sin_port);
	}
	for (int index = 0; index < 4; index++)
		peer.words[index] = ntohl(peer.words[index]);
	return peer;
}

/* The ring */

static void push(UdpSocket *udp, const void *bytes, size_t length)
{
	size_t at = (udp->oldest + udp->used) % udp->size;
	size_t first = length < udp->size - at ? length : udp->size - at;

	memcpy(udp->ring + at, bytes, first);
	memcpy(udp->ring, (const uint8_t *)bytes + first, length - first);
	udp->used += length;
}

static void pull(UdpSocket *udp, void *bytes, size_t length)
{
	size_t at = udp->oldest;
	size_t first = length < udp->size - at ? length : udp->size - at;

	memcpy(bytes, udp->ring + at, first);
	memcpy((uint8_t *)bytes + first, udp->ring, length - first);
	udp->oldest = (at + length) % udp->size;
	udp->used -= length;
}

static void keep(UdpSocket *udp, Header header)
{
	if (header.length > UDP_MAX_BYTES || sizeof header + header.length > udp->size - udp->used) {
		udp->dropped++;
		return;
	}
	push(udp, &header, sizeof header);
	push(udp, udp->arrived, header.length);
	udp->waiting++;
}

static void *receive(void *socket)
{
	UdpSocket *udp = socket;

	for (bool closing = false; !closing;) {
		Address from;
		socklen_t size = sizeof from;
		ssize_t length =
			recvfrom(udp->descriptor, udp->arrived, sizeof udp->arrived, 0, &from.any, &size);

		/* An error that lasts must not take the processor from script. */
		if (length < 0 && errno != EAGAIN && errno != EINTR)
			usleep(RECEIVE_TIMEOUT_US);
		pthread_mutex_lock(&udp->lock);
		if (length >= 0)
			keep(udp, (Header){ toPeer(&from), (uint32_t)length });
		closing = udp->closing;
		pthread_mutex_unlock(&udp->lock);
	}
	return NULL;
}

static uint32_t readGuarded(UdpSocket *udp, const uint32_t *count)
{
	pthread_mutex_lock(&udp->lock);
	uint32_t value = *count;
	pthread_mutex_unlock(&udp->lock);
	return value;
}

uint32_t udpWaiting(UdpSocket *udp)
{
	return readGuarded(udp, &udp->waiting);
}

uint32_t udpDropped(UdpSocket *udp)
{
	return readGuarded(udp, &udp->dropped);
}

int udpRead(UdpSocket *udp, uint8_t *bytes, UdpPeer *from)
{
	int length = -1;

	pthread_mutex_lock(&udp->lock);
	if (udp->waiting > 0) {
		Header header;
		pull(udp, &header, sizeof header);
		pull(udp, bytes, header.length);
		udp->waiting--;
		*from = header.from;
		length = (int)header.length;
	}
	pthread_mutex_unlock(&udp->lock);
	return length;
}

/* Groups */

#if ESP32

/*
 * lwIP's sockets share as many memberships as there may be sockets, which the SDK sets to four. Its
 * interfaces have no such limit, and pass a group's datagrams to every socket on the port.
 */
typedef struct {
	Address group;
	bool member;
} Request;

static err_t applyTo(struct netif *netif, const Request *request)
{
	if (request->group.any.sa_family == AF_INET) {
		ip4_addr_t group;
		inet_addr_to_ip4addr(&group, &request->group.v4.sin_addr);
		if (!(netif->flags & NETIF_FLAG_IGMP))
			return ERR_IF;
		return (request->member ? igmp_joingroup_netif : igmp_leavegroup_netif)(netif, &group);
	}

	ip6_addr_t group;
	inet6_addr_to_ip6addr(&group, &request->group.v6.sin6_addr);
	if (!(netif->flags & NETIF_FLAG_MLD6))
		return ERR_IF;
	return (request->member ? mld6_joingroup_netif : mld6_leavegroup_netif)(netif, &group);
}

static esp_err_t applyToAll(void *request)
{
	esp_err_t result = ESP_FAIL;
	struct netif *netif;

	NETIF_FOREACH(netif) {
		if (applyTo(netif, request) == ERR_OK)
			result = ESP_OK;
	}
	return result;
}

static bool askSystem(UdpSocket *udp, const Address *group, bool member)
{
	Request request = { *group, member };

	(void)udp;
	return esp_netif_tcpip_exec(applyToAll, &request) == ESP_OK;
}

#else

static bool askSystem(UdpSocket *udp, const Address *group, bool member)
{
	if (udp->ipv6) {
		struct ipv6_mreq request = { .ipv6mr_multiaddr = group->v6.sin6_addr };
		int option = member ? IPV6_JOIN_GROUP : IPV6_LEAVE_GROUP;
		return setsockopt(udp->descriptor, IPPROTO_IPV6, option, &request, sizeof request) == 0;
	}

	struct ip_mreq request = { .imr_multiaddr = group->v4.sin_addr };
	int option = member ? IP_ADD_MEMBERSHIP : IP_DROP_MEMBERSHIP;
	return setsockopt(udp->descriptor, IPPROTO_IP, option, &request, sizeof request) == 0;
}

#endif

static bool setMember(UdpSocket *udp, const Group *group, bool member)
{
	UdpPeer peer = { { 0 }, 0, 0 };
	Address address;

	memcpy(peer.words, group->words, sizeof peer.words);
	toAddress(udp->ipv6, &peer, &address);
	return askSystem(udp, &address, member);
}

static Group *findGroup(UdpSocket *udp, const UdpPeer *group)
{
	for (int index = 0; index < udp->groupCount; index++) {
		if (memcmp(udp->groups[index].words, group->words, sizeof group->words) == 0)
			return &udp->groups[index];
	}
	return NULL;
}

bool udpJoin(UdpSocket *udp, const UdpPeer *group)
{
	if (findGroup(udp, group))
		return true;
	if (udp->groupCount == UDP_MAX_GROUPS)
		return false;

	Group *next = &udp->groups[udp->groupCount];
	memcpy(next->words, group->words, sizeof next->words);
	if (!setMember(udp, next, true))
		return false;
	udp->groupCount++;
	return true;
}

void udpLeave(UdpSocket *udp, const UdpPeer *group)
{
	Group *joined = findGroup(udp, group);

	if (joined) {
		setMember(udp, joined, false);
		*joined = udp->groups[--udp->groupCount];
	}
}

/* lwIP counts the joins of a group and reports only the first, so each group is left first. */
void udpRejoin(UdpSocket *udp)
{
	for (int index = 0; index < udp->groupCount; index++) {
		setMember(udp, &udp->groups[index], false);
		setMember(udp, &udp->groups[index], true);
	}
}

/* Opening, closing and sending */

static bool setInteger(UdpSocket *udp, int level, int option, int value)
{
	return setsockopt(udp->descriptor, level, option, &value, sizeof value) == 0;
}

static const char *setUp(UdpSocket *udp, uint16_t port, bool multicast)
{
	struct timeval timeout = { .tv_usec = RECEIVE_TIMEOUT_US };
	uint8_t hops = MULTICAST_HOPS;
	Address address;
	socklen_t size = toAddress(udp->ipv6, &(UdpPeer){ .port = port }, &address);

	if (setsockopt(udp->descriptor, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout) != 0)
		return "cannot be given a timeout";
	if (udp->ipv6 && !setInteger(udp, IPPROTO_IPV6, IPV6_V6ONLY, 1))
		return "cannot be kept to IPv6";
	if (multicast && port != 0)
		setInteger(udp, SOL_SOCKET, SO_REUSEADDR, 1);
	if (multicast && udp->ipv6)
		setInteger(udp, IPPROTO_IPV6, IPV6_MULTICAST_HOPS, hops);
	else if (multicast)
		setsockopt(udp->descriptor, IPPROTO_IP, IP_MULTICAST_TTL, &hops, sizeof hops);
	if (bind(udp->descriptor, &address.any, size) != 0)
		return errno == EADDRINUSE ? "is in use. Choose another" : "cannot be bound";

	if (pthread_mutex_init(&udp->lock, NULL) != 0)
		return "finds no memory for its lock";
	if (pthread_create(&udp->receiver, NULL, receive, udp) != 0) {
		pthread_mutex_destroy(&udp->lock);
		return "finds no memory for its thread";
	}
	return NULL;
}

UdpSocket *udpOpen(bool ipv6, uint16_t port, bool multicast, size_t ringBytes, const char **problem)
{
	UdpSocket *udp = calloc(1, sizeof *udp + ringBytes);

	*problem = "finds no memory for its ring";
	if (!udp)
		return NULL;
#if ESP32
	/* A device may start before its network does. A second call does nothing. */
	esp_netif_init();
#endif
	udp->ipv6 = ipv6;
	udp->size = ringBytes;
	udp->descriptor = socket(ipv6 ? AF_INET6 : AF_INET, SOCK_DGRAM, 0);
	if (udp->descriptor < 0) {
		*problem = "gets no socket. Use fewer, or switch IPv6 off";
	} else {
		*problem = setUp(udp, port, multicast);
		if (!*problem)
			return udp;
		close(udp->descriptor);
	}
	free(udp);
	return NULL;
}

void udpClose(UdpSocket *udp)
{
	pthread_mutex_lock(&udp->lock);
	udp->closing = true;
	pthread_mutex_unlock(&udp->lock);
	pthread_join(udp->receiver, NULL);
	pthread_mutex_destroy(&udp->lock);

	while (udp->groupCount > 0)
		setMember(udp, &udp->groups[--udp->groupCount], false);
	close(udp->descriptor);
	free(udp);
}

bool udpSend(UdpSocket *udp, const uint8_t *bytes, size_t length, const UdpPeer *to)
{
	Address address;
	socklen_t size = toAddress(udp->ipv6, to, &address);

	return sendto(udp->descriptor, bytes, length, MSG_DONTWAIT, &address.any, size) >= 0;
}
