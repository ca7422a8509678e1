/*
 * A UDP socket that takes all its memory when it opens. Datagrams go into a ring as they arrive,
 * and wait there however long script is busy.
 */

#ifndef CINDERWIRE_UDP_SOCKET_H
#define CINDERWIRE_UDP_SOCKET_H

#include "byte-ring.h"
#include "waker.h"

#define UDP_MAX_BYTES 1472
#define UDP_MAX_GROUPS 32

/* Most significant word first, in the processor's byte order. IPv4 uses only the last word. */
typedef struct {
	uint32_t words[4];
	uint32_t port;
	/* The index of the interface of a link-local IPv6 address, or 0. */
	uint32_t zone;
} UdpPeer;

typedef struct {
	uint32_t words[4];
	/* The system's own: a bit for each interface on which it has joined. */
	uint32_t interfaces;
} UdpGroup;

typedef struct {
	/* Wakes when a datagram has arrived. */
	Waker waker;
	struct UdpSystem *system;
	bool ipv6;
	UdpGroup groups[UDP_MAX_GROUPS];
	int groupCount;
	atomic_uint waiting;
	/* How many found the ring full, or were longer than UDP_MAX_BYTES. */
	atomic_uint dropped;
	ByteRing ring;
} UdpSocket;

/* On failure this returns NULL, and `problem` ends the sentence "The port ...". */
UdpSocket *udpOpen(bool ipv6, uint16_t port, bool multicast, size_t ringBytes,
	const char **problem);
void udpClose(UdpSocket *udp);

/* Moves the oldest into UDP_MAX_BYTES at `bytes` and returns its length, or -1 if there is none. */
int udpRead(UdpSocket *udp, uint8_t *bytes, UdpPeer *from);

/* Joining a group twice is joining it once. */
bool udpJoin(UdpSocket *udp, const UdpPeer *group);
void udpLeave(UdpSocket *udp, const UdpPeer *group);

/* For the system: if this admits a datagram, write its bytes to the ring and then announce it. */
bool udpAdmit(UdpSocket *udp, const UdpPeer *from, size_t length);
void udpAnnounce(UdpSocket *udp);

/* What each system provides, in udp-lwip.c or udp-posix.c. */

/* Returns the problem, or NULL. */
const char *udpBind(UdpSocket *udp, uint16_t port, bool multicast);
/* Once this returns, nothing more arrives. */
void udpUnbind(UdpSocket *udp);
bool udpSend(UdpSocket *udp, const uint8_t *bytes, size_t length, const UdpPeer *to);
bool udpSetMember(UdpSocket *udp, UdpGroup *group, bool member);
/* Joins the groups on interfaces that have come since, and tells the network of them again. */
void udpRejoin(UdpSocket *udp);

#endif
