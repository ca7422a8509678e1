/* Binds a UDP socket to XS. A closed socket takes nothing and gives nothing. */

#include "udp-socket.h"

#include "mc.xs.h"
#include "span.h"

#include <string.h>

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

static void run(xsMachine *the, Waker *waker)
{
	xsmcVars(2);
	xsVar(0) = xsAccess(waker->object);
	xsmcGet(xsVar(0), xsVar(0), xsID_reader);
	xsmcSetInteger(xsVar(1), ((UdpSocket *)waker)->waiting);
	xsmcCall(xsResult, xsVar(0), xsID_onReadable, &xsVar(1), NULL);
}

static void closeSocket(xsMachine *the, UdpSocket *udp)
{
	if (!udp)
		return;
	wakerClose(the, &udp->waker);
	udpClose(udp);
}

void cinderwire_udp_destructor(void *udp)
{
	closeSocket(NULL, udp);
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
	xsmcSetHostData(xsThis, udp);
	wakerOpen(the, &udp->waker, run);
}

void cinderwire_udp_close(xsMachine *the)
{
	closeSocket(the, xsmcGetHostData(xsThis));
	xsmcSetHostData(xsThis, NULL);
}

void cinderwire_udp_write(xsMachine *the)
{
	Span source = spanOf(the, false);
	UdpSocket *udp = xsmcGetHostData(xsThis);
	UdpPeer to = peerAt(the, 3);
	bool fits = (int)source.length == xsmcToInteger(xsArg(2)) - xsmcToInteger(xsArg(1));
	bool sent = udp && fits && udpSend(udp, source.bytes, source.length, &to);

	xsmcSetBoolean(xsResult, sent);
}

void cinderwire_udp_read(xsMachine *the)
{
	UdpSocket *udp = xsmcGetHostData(xsThis);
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
	UdpSocket *udp = xsmcGetHostData(xsThis);
	UdpPeer group = peerAt(the, 0);
	bool joined = udp && udpJoin(udp, &group);

	xsmcSetBoolean(xsResult, joined);
}

void cinderwire_udp_leave(xsMachine *the)
{
	UdpSocket *udp = xsmcGetHostData(xsThis);
	UdpPeer group = peerAt(the, 0);

	if (udp)
		udpLeave(udp, &group);
}

void cinderwire_udp_rejoin(xsMachine *the)
{
	UdpSocket *udp = xsmcGetHostData(xsThis);

	if (udp)
		udpRejoin(udp);
}

void cinderwire_udp_dropped(xsMachine *the)
{
	UdpSocket *udp = xsmcGetHostData(xsThis);
	double dropped = udp ? udp->dropped : 0;

	xsmcSetNumber(xsResult, dropped);
}
