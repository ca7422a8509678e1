#include "udp-socket.h"

#include <stdlib.h>
#include <string.h>

/* What comes before each datagram in the ring. */
typedef struct {
	UdpPeer from;
	uint32_t length;
} Header;

UdpSocket *udpOpen(bool ipv6, uint16_t port, bool multicast, size_t ringBytes, const char **problem)
{
	UdpSocket *udp = calloc(1, sizeof *udp);

	*problem = "finds no memory for its ring";
	if (!udp)
		return NULL;
	udp->ipv6 = ipv6;
	if (ringOpen(&udp->ring, ringBytes))
		*problem = udpBind(udp, port, multicast);
	if (!*problem)
		return udp;
	ringClose(&udp->ring);
	free(udp);
	return NULL;
}

void udpClose(UdpSocket *udp)
{
	while (udp->groupCount > 0)
		udpSetMember(udp, &udp->groups[--udp->groupCount], false);
	udpUnbind(udp);
	ringClose(&udp->ring);
	free(udp);
}

bool udpAdmit(UdpSocket *udp, const UdpPeer *from, size_t length)
{
	Header header = { *from, length };

	if (length > UDP_MAX_BYTES || sizeof header + length > ringRoom(&udp->ring)) {
		udp->dropped++;
		return false;
	}
	ringWrite(&udp->ring, &header, sizeof header);
	return true;
}

void udpAnnounce(UdpSocket *udp)
{
	udp->waiting++;
	wake(&udp->waker);
}

int udpRead(UdpSocket *udp, uint8_t *bytes, UdpPeer *from)
{
	Header header;

	if (udp->waiting == 0)
		return -1;
	ringRead(&udp->ring, &header, sizeof header);
	ringRead(&udp->ring, bytes, header.length);
	udp->waiting--;
	*from = header.from;
	return header.length;
}

static UdpGroup *findGroup(UdpSocket *udp, const UdpPeer *group)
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

	UdpGroup *next = &udp->groups[udp->groupCount];
	memcpy(next->words, group->words, sizeof next->words);
	next->interfaces = 0;
	if (!udpSetMember(udp, next, true))
		return false;
	udp->groupCount++;
	return true;
}

void udpLeave(UdpSocket *udp, const UdpPeer *group)
{
	UdpGroup *joined = findGroup(udp, group);

	if (joined) {
		udpSetMember(udp, joined, false);
		*joined = udp->groups[--udp->groupCount];
	}
}
