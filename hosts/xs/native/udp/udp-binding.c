/* Binds a UDP socket to XS. A closed socket takes nothing and gives nothing. */

#include "xsmc.h"
#include "modTimer.h"
#include "udp-socket.h"

#include <stdlib.h>
#include <string.h>

/* The ring is looked at from C, so a socket that hears nothing runs no script. */
#define POLL_INTERVAL_MS 2

typedef struct {
	UdpSocket *udp;
	modTimer timer;
	xsMachine *machine;
	xsSlot object;
	xsSlot reader;
} Binding;

static UdpSocket *socketOf(xsMachine *the)
{
	Binding *binding = xsmcGetHostData(xsThis);

	return binding ? binding->udp : NULL;
}

/* A peer travels in an ArrayBuffer that is laid out as UdpPeer is. */
static void *peerBytes(xsMachine *the, int index)
{
	void *bytes;
	xsUnsignedValue size;

	xsmcGetBufferWritable(xsArg(index), &bytes, &size);
	if (size != sizeof(UdpPeer))
		xsRangeError("A peer has %d bytes.", (int)sizeof(UdpPeer));
	return bytes;
}

static UdpPeer peerAt(xsMachine *the, int index)
{
	UdpPeer peer;

	memcpy(&peer, peerBytes(the, index), sizeof peer);
	return peer;
}

/* Script may close the socket, and so free the binding, before the call returns. */
static void deliver(modTimer timer, void *refcon, int refconSize)
{
	Binding *binding = *(Binding **)refcon;
	xsMachine *machine = binding->machine;
	uint32_t waiting = udpWaiting(binding->udp);

	if (waiting == 0)
		return;
	xsBeginHost(machine);
	xsmcVars(2);
	xsVar(0) = xsAccess(binding->reader);
	xsmcSetInteger(xsVar(1), waiting);
	xsCall1(xsVar(0), xsID("onReadable"), xsVar(1));
	xsEndHost(machine);
}

void cinderwire_udp_destructor(void *data)
{
	Binding *binding = data;

	if (!binding)
		return;
	modTimerRemove(binding->timer);
	udpClose(binding->udp);
	free(binding);
}

void cinderwire_udp_open(xsMachine *the)
{
	bool ipv6 = xsmcToInteger(xsArg(0)) == 6;
	int port = xsmcToInteger(xsArg(1));
	bool multicast = xsmcToBoolean(xsArg(2));
	int ringBytes = xsmcToInteger(xsArg(3));
	const char *problem;

	if (port < 0 || port > UINT16_MAX || ringBytes <= 0)
		xsRangeError("A UDP port is 0 to 65535, and its ring needs room.");
	UdpSocket *udp = udpOpen(ipv6, port, multicast, ringBytes, &problem);
	if (!udp)
		xsUnknownError("UDP port %d %s.", port, problem);

	Binding *binding = malloc(sizeof *binding);
	modTimer timer = !binding ? NULL :
		modTimerAdd(POLL_INTERVAL_MS, POLL_INTERVAL_MS, deliver, &binding, sizeof binding);
	if (!timer) {
		udpClose(udp);
		free(binding);
		xsUnknownError("UDP port %d finds no memory.", port);
	}
	*binding = (Binding){ udp, timer, the, xsThis, xsArg(4) };
	xsmcSetHostData(xsThis, binding);
	xsRemember(binding->object);
	xsRemember(binding->reader);
}

void cinderwire_udp_close(xsMachine *the)
{
	Binding *binding = xsmcGetHostData(xsThis);

	if (!binding)
		return;
	xsForget(binding->reader);
	xsForget(binding->object);
	xsmcSetHostData(xsThis, NULL);
	cinderwire_udp_destructor(binding);
}

void cinderwire_udp_write(xsMachine *the)
{
	int start = xsmcToInteger(xsArg(1));
	int end = xsmcToInteger(xsArg(2));
	UdpSocket *udp = socketOf(the);
	UdpPeer to = peerAt(the, 3);
	void *bytes;
	xsUnsignedValue size;

	xsmcGetBufferReadable(xsArg(0), &bytes, &size);
	bool fits = start >= 0 && start <= end && (xsUnsignedValue)end <= size;
	bool sent = udp && fits && udpSend(udp, (uint8_t *)bytes + start, end - start, &to);
	xsmcSetBoolean(xsResult, sent);
}

void cinderwire_udp_read(xsMachine *the)
{
	UdpSocket *udp = socketOf(the);
	void *peer = peerBytes(the, 1);
	UdpPeer from;
	void *bytes;
	xsUnsignedValue size;

	xsmcGetBufferWritable(xsArg(0), &bytes, &size);
	if (size < UDP_MAX_BYTES)
		xsRangeError("A datagram needs %d bytes.", UDP_MAX_BYTES);
	int length = udp ? udpRead(udp, bytes, &from) : -1;
	if (length >= 0)
		memcpy(peer, &from, sizeof from);
	xsmcSetInteger(xsResult, length);
}

void cinderwire_udp_join(xsMachine *the)
{
	UdpSocket *udp = socketOf(the);
	UdpPeer group = peerAt(the, 0);
	bool joined = udp && udpJoin(udp, &group);

	xsmcSetBoolean(xsResult, joined);
}

void cinderwire_udp_leave(xsMachine *the)
{
	UdpSocket *udp = socketOf(the);
	UdpPeer group = peerAt(the, 0);

	if (udp)
		udpLeave(udp, &group);
}

void cinderwire_udp_rejoin(xsMachine *the)
{
	UdpSocket *udp = socketOf(the);

	if (udp)
		udpRejoin(udp);
}

void cinderwire_udp_dropped(xsMachine *the)
{
	UdpSocket *udp = socketOf(the);
	double dropped = udp ? udpDropped(udp) : 0;

	xsmcSetNumber(xsResult, dropped);
}
