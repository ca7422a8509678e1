/* UDP in the simulator: a BSD socket, and a thread that moves its datagrams into the ring. */

#include "udp-socket.h"

#include <errno.h>
#include <netinet/in.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

/* Closing waits for a receive to time out. */
#define RECEIVE_TIMEOUT_US 50000
/* The default of 1 would stop multicast at the first router. */
#define MULTICAST_HOPS 64

typedef union {
	struct sockaddr any;
	struct sockaddr_in v4;
	struct sockaddr_in6 v6;
} Address;

struct UdpSystem {
	int descriptor;
	pthread_t receiver;
	atomic_int closing;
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

static void *receive(void *socket)
{
	UdpSocket *udp = socket;
	/* A datagram that reaches the last byte was too long. */
	uint8_t bytes[UDP_MAX_BYTES + 1];

	while (!udp->system->closing) {
		Address address;
		socklen_t size = sizeof address;
		ssize_t length =
			recvfrom(udp->system->descriptor, bytes, sizeof bytes, 0, &address.any, &size);

		if (length < 0) {
			/* An error that lasts must not take the processor from script. */
			if (errno != EAGAIN && errno != EINTR)
				usleep(RECEIVE_TIMEOUT_US);
			continue;
		}
		UdpPeer from = toPeer(&address);
		if (udpAdmit(udp, &from, length)) {
			ringWrite(&udp->ring, bytes, length);
			udpAnnounce(udp);
		}
	}
	return NULL;
}

static bool setOption(UdpSocket *udp, int level, int option, const void *value, socklen_t size)
{
	return setsockopt(udp->system->descriptor, level, option, value, size) == 0;
}

static bool setInteger(UdpSocket *udp, int level, int option, int value)
{
	return setOption(udp, level, option, &value, sizeof value);
}

static const char *setUp(UdpSocket *udp, uint16_t port, bool multicast)
{
	struct timeval timeout = { .tv_usec = RECEIVE_TIMEOUT_US };
	uint8_t hops = MULTICAST_HOPS;
	Address address;
	socklen_t size = toAddress(udp->ipv6, &(UdpPeer){ .port = port }, &address);

	if (!setOption(udp, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout))
		return "cannot be given a timeout";
	if (udp->ipv6 && !setInteger(udp, IPPROTO_IPV6, IPV6_V6ONLY, 1))
		return "cannot be kept to IPv6";
	if (multicast && port != 0)
		setInteger(udp, SOL_SOCKET, SO_REUSEADDR, 1);
	if (multicast && udp->ipv6)
		setInteger(udp, IPPROTO_IPV6, IPV6_MULTICAST_HOPS, hops);
	else if (multicast)
		setOption(udp, IPPROTO_IP, IP_MULTICAST_TTL, &hops, sizeof hops);
	if (bind(udp->system->descriptor, &address.any, size) != 0)
		return errno == EADDRINUSE ? "is in use. Choose another" : "cannot be bound";
	if (pthread_create(&udp->system->receiver, NULL, receive, udp) != 0)
		return "finds no memory for its thread";
	return NULL;
}

const char *udpBind(UdpSocket *udp, uint16_t port, bool multicast)
{
	struct UdpSystem *system = udp->system = calloc(1, sizeof *system);
	const char *problem = "gets no socket. Use fewer, or switch IPv6 off";

	if (!system)
		return "finds no memory";
	system->descriptor = socket(udp->ipv6 ? AF_INET6 : AF_INET, SOCK_DGRAM, 0);
	if (system->descriptor >= 0) {
		problem = setUp(udp, port, multicast);
		if (!problem)
			return NULL;
		close(system->descriptor);
	}
	free(system);
	return problem;
}

void udpUnbind(UdpSocket *udp)
{
	udp->system->closing = true;
	pthread_join(udp->system->receiver, NULL);
	close(udp->system->descriptor);
	free(udp->system);
}

bool udpSend(UdpSocket *udp, const uint8_t *bytes, size_t length, const UdpPeer *to)
{
	Address address;
	socklen_t size = toAddress(udp->ipv6, to, &address);

	return sendto(udp->system->descriptor, bytes, length, MSG_DONTWAIT, &address.any, size) >= 0;
}

bool udpSetMember(UdpSocket *udp, UdpGroup *group, bool member)
{
	UdpPeer peer = { { 0 }, 0, 0 };
	Address address;

	memcpy(peer.words, group->words, sizeof peer.words);
	toAddress(udp->ipv6, &peer, &address);
	if (udp->ipv6) {
		struct ipv6_mreq request = { .ipv6mr_multiaddr = address.v6.sin6_addr };
		int option = member ? IPV6_JOIN_GROUP : IPV6_LEAVE_GROUP;
		return setOption(udp, IPPROTO_IPV6, option, &request, sizeof request);
	}

	struct ip_mreq request = { .imr_multiaddr = address.v4.sin_addr };
	int option = member ? IP_ADD_MEMBERSHIP : IP_DROP_MEMBERSHIP;
	return setOption(udp, IPPROTO_IP, option, &request, sizeof request);
}

/* The system reports only a first join, so each group is left first. */
void udpRejoin(UdpSocket *udp)
{
	for (int index = 0; index < udp->groupCount; index++) {
		udpSetMember(udp, &udp->groups[index], false);
		udpSetMember(udp, &udp->groups[index], true);
	}
}
