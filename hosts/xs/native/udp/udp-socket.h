/*
 * A UDP socket that takes all its memory when it opens. A thread moves datagrams from the system
 * into a ring, because lwIP queues only six and script may be busy for longer than that lasts.
 */

#ifndef CINDERWIRE_UDP_SOCKET_H
#define CINDERWIRE_UDP_SOCKET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define UDP_MAX_BYTES 1472
#define UDP_MAX_GROUPS 32

/* Most significant word first, in the processor's byte order. IPv4 uses only the last word. */
typedef struct {
	uint32_t words[4];
	uint32_t port;
	/* The index of the interface of a link-local IPv6 address, or 0. */
	uint32_t zone;
} UdpPeer;

typedef struct UdpSocket UdpSocket;

/* On failure this returns NULL, and `problem` ends the sentence "The port ...". */
UdpSocket *udpOpen(bool ipv6, uint16_t port, bool multicast, size_t ringBytes,
	const char **problem);
void udpClose(UdpSocket *udp);

bool udpSend(UdpSocket *udp, const uint8_t *bytes, size_t length, const UdpPeer *to);

/* How many datagrams the ring holds. */
uint32_t udpWaiting(UdpSocket *udp);
/* Moves the oldest into UDP_MAX_BYTES at `bytes` and returns its length, or -1 if there is none. */
int udpRead(UdpSocket *udp, uint8_t *bytes, UdpPeer *from);
/* How many found the ring full, or were longer than UDP_MAX_BYTES. */
uint32_t udpDropped(UdpSocket *udp);

/* Joining a group twice is joining it once. */
bool udpJoin(UdpSocket *udp, const UdpPeer *group);
void udpLeave(UdpSocket *udp, const UdpPeer *group);
void udpRejoin(UdpSocket *udp);

#endif
