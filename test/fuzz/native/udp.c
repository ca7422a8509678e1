/* Drives the UDP socket's ring and its groups, in place of lwIP, beside a model of both. */

#include "script.h"
#include "udp-socket.h"

#include <stdlib.h>

enum { kArrive, kRead, kJoin, kLeave, kReopen, kActions };

#define MAX_RING_BYTES 8192
#define GROUPS 40
/* The system refuses to join this one. */
#define BARRED_GROUP 39

static UdpSocket *udp;
static uint16_t lengths[MAX_RING_BYTES];
static size_t admitted;
static size_t delivered;
static bool isMember[GROUPS];

void wake(Waker *waker)
{
	check(waker == &udp->waker, "the socket wakes its own owner");
}

const char *udpBind(UdpSocket *socket, uint16_t port, bool multicast)
{
	return NULL;
}

void udpUnbind(UdpSocket *socket)
{
	for (int group = 0; group < GROUPS; group++)
		check(!isMember[group], "a closed socket has left its groups");
}

bool udpSetMember(UdpSocket *socket, UdpGroup *group, bool member)
{
	uint32_t number = group->words[3];

	check(isMember[number] != member, "no group is joined or left twice");
	isMember[number] = member && number != BARRED_GROUP;
	return number != BARRED_GROUP;
}

/* lwIP hands over a long datagram as a chain of pieces. */
static bool arrive(size_t length)
{
	unsigned dropped = udp->dropped;
	bool isAdmitted = udpAdmit(udp, &(UdpPeer){ .port = admitted }, length);

	check(udp->dropped == dropped + !isAdmitted, "what is dropped is counted");
	if (!isAdmitted)
		return false;
	for (size_t at = 0; at < length;) {
		uint8_t piece[100];
		size_t count = 0;
		while (count < sizeof piece && at < length)
			piece[count++] = streamByte(admitted + at++);
		check(ringWrite(&udp->ring, piece, count) == count, "what is admitted fits");
	}
	lengths[admitted++ % MAX_RING_BYTES] = length;
	udpAnnounce(udp);
	return true;
}

static bool receive(void)
{
	static uint8_t bytes[UDP_MAX_BYTES];
	UdpPeer from;
	int length = udpRead(udp, bytes, &from);

	check((length >= 0) == (delivered < admitted), "each admitted datagram is read once");
	if (length < 0)
		return false;
	check(length == lengths[delivered % MAX_RING_BYTES], "a datagram keeps its length");
	check(from.port == (uint32_t)delivered, "a datagram keeps its sender");
	for (int at = 0; at < length; at++)
		check(bytes[at] == streamByte(delivered + at), "a datagram keeps its bytes");
	delivered++;
	return true;
}

/* The count gives a run of groups, so that a few steps can fill the table. */
static void changeGroups(size_t count, bool joins)
{
	for (size_t number = count % GROUPS; number < GROUPS; number += 1 + count / GROUPS % 3) {
		UdpPeer group = { .words[3] = number };
		int members = 0;
		for (int each = 0; each < GROUPS; each++)
			members += isMember[each];
		bool fits = isMember[number] || (members < UDP_MAX_GROUPS && number != BARRED_GROUP);
		if (joins)
			check(udpJoin(udp, &group) == fits, "a join fails only at the limit");
		else
			udpLeave(udp, &group);
		check(isMember[number] == (joins && fits), "the system has the socket's groups");
	}
}

static void reopen(size_t ringBytes)
{
	const char *problem;

	if (udp)
		udpClose(udp);
	udp = udpOpen(false, 5568, true, ringBytes, &problem);
	delivered = admitted;
}

bool take(Script *script)
{
	bool fits = true;

	while (nextStep(script)) {
		int action = script->action % kActions;
		if (action == kReopen || !udp)
			reopen(64 + script->count % (MAX_RING_BYTES - 64));
		else if (action == kArrive)
			fits &= arrive(script->count);
		else if (action == kRead)
			receive();
		else
			changeGroups(script->count, action == kJoin);
	}
	return fits;
}

void prove(void)
{
	while (receive())
		continue;
	check(arrive(8) && receive(), "a drained socket delivers the next datagram");
}
