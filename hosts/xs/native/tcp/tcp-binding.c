/* Binds TCP listeners and connections to XS. A closed connection takes and gives nothing. */

#include "tcp-pool.h"

#include "health.h"
#include "mc.xs.h"
#include "span.h"

#include <stdlib.h>

static uint16_t portAt(xsMachine *the, int index)
{
	int port = xsmcToInteger(xsArg(index));

	if (port < 0 || port > UINT16_MAX)
		xsRangeError("A TCP port is 0 to 65535.");
	return port;
}

/* Connections */

static void closeConnection(xsMachine *the, TcpConnection *connection)
{
	if (!connection)
		return;
	wakerClose(the, (Waker *)connection);
	tcpClose(connection);
}

/* The place of a connection that is over goes back at once, whether or not script closes it. */
static void runConnection(xsMachine *the, Waker *waker)
{
	TcpConnection *connection = (TcpConnection *)waker;

	if (!tcpTurn(connection))
		return;
	xsmcVars(2);
	xsVar(0) = xsAccess(waker->object);
	xsmcSetInteger(xsVar(1), tcpFailure(connection));
	if (tcpIsOver(connection)) {
		xsmcSetHostData(xsVar(0), NULL);
		closeConnection(the, connection);
	}
	xsmcCall(xsResult, xsVar(0), xsID_notify, &xsVar(1), NULL);
}

static void bindConnection(xsMachine *the, TcpConnection *connection)
{
	xsmcSetHostData(xsThis, connection);
	wakerOpen(the, (Waker *)connection, runConnection);
}

void cinderwire_tcp_destructor(void *connection)
{
	closeConnection(NULL, connection);
}

void cinderwire_tcp_accept(xsMachine *the)
{
	TcpListener *listener = xsmcGetHostData(xsArg(0));
	TcpConnection *connection = listener ? tcpAccept(listener) : NULL;

	if (!connection)
		return;
	bindConnection(the, connection);
	xsmcSetString(xsResult, (char *)tcpPeer(connection));
}

void cinderwire_tcp_connect(xsMachine *the)
{
	uint16_t port = portAt(the, 1);
	TcpConnection *connection = tcpConnect(xsmcToString(xsArg(0)), port);

	if (connection)
		bindConnection(the, connection);
	xsmcSetInteger(xsResult, connection ? kTcpSound : kTcpNoPlace);
}

void cinderwire_tcp_close(xsMachine *the)
{
	closeConnection(the, xsmcGetHostData(xsThis));
	xsmcSetHostData(xsThis, NULL);
}

void cinderwire_tcp_closed(xsMachine *the)
{
	TcpConnection *connection = xsmcGetHostData(xsThis);

	xsmcSetBoolean(xsResult, !connection || tcpIsOver(connection));
}

void cinderwire_tcp_failure(xsMachine *the)
{
	TcpConnection *connection = xsmcGetHostData(xsThis);

	if (connection)
		xsmcSetInteger(xsResult, tcpFailure(connection));
}

void cinderwire_tcp_read(xsMachine *the)
{
	Span target = spanOf(the, true);
	TcpConnection *connection = xsmcGetHostData(xsThis);
	int count = connection ? tcpRead(connection, target.bytes, target.length) : 0;

	xsmcSetInteger(xsResult, count);
}

void cinderwire_tcp_write(xsMachine *the)
{
	Span source = spanOf(the, false);
	TcpConnection *connection = xsmcGetHostData(xsThis);
	int count = connection ? tcpWrite(connection, source.bytes, source.length) : 0;

	xsmcSetInteger(xsResult, count);
}

void cinderwire_tcp_count_refusal(xsMachine *the)
{
	health.refusedConnections++;
}

/* Listeners */

static void closeListener(xsMachine *the, TcpListener *listener)
{
	if (!listener)
		return;
	tcpStopListening(listener);
	wakerClose(the, &listener->waker);
	free(listener);
}

/* One connection a round, so that a flood of them leaves time for those that are open. */
static void runListener(xsMachine *the, Waker *waker)
{
	xsmcVars(1);
	xsVar(0) = xsAccess(waker->object);
	xsmcCall(xsResult, xsVar(0), xsID_acceptOne, NULL);
	if (xsmcTest(xsResult) && xsmcGetHostData(xsVar(0)))
		wake(waker);
}

void cinderwire_tcp_listener_destructor(void *listener)
{
	closeListener(NULL, listener);
}

void cinderwire_tcp_listen(xsMachine *the)
{
	uint16_t port = portAt(the, 0);
	TcpListener *listener = calloc(1, sizeof *listener);
	const char *problem = listener ? tcpListen(listener, port) : "finds no memory";

	if (problem) {
		free(listener);
		xsUnknownError("TCP port %d %s.", port, problem);
	}
	xsmcSetHostData(xsThis, listener);
	wakerOpen(the, &listener->waker, runListener);
	xsmcSetInteger(xsResult, listener->port);
}

void cinderwire_tcp_listener_close(xsMachine *the)
{
	closeListener(the, xsmcGetHostData(xsThis));
	xsmcSetHostData(xsThis, NULL);
}
