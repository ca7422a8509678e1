/*
 * TCP connections on lwIP, from a pool that is allocated once. Each has a ring as large as its
 * window, and only a few segments on their way, so no peer can make it take more memory.
 *
 * Only the machine's task calls these. Each takes its turn with lwIP, whose callbacks wake the
 * listener or the connection.
 */

#ifndef CINDERWIRE_TCP_POOL_H
#define CINDERWIRE_TCP_POOL_H

#include "waker.h"

#include <stddef.h>
#include <stdint.h>

/* FAILURES in tcp-esp32.js. */
typedef enum {
	kTcpSound,
	kTcpLost,
	kTcpRefused,
	kTcpTimedOut,
	kTcpNoRoute,
	kTcpUnknownHost,
	kTcpNoPlace,
} TcpFailure;

typedef struct {
	Waker waker;
	struct tcp_pcb *pcb;
	uint16_t port;
} TcpListener;

/* Begins with its Waker. */
typedef struct TcpConnection TcpConnection;

/* With port 0 it picks one. Returns NULL, or else what ends the sentence "The port ...". */
const char *tcpListen(TcpListener *listener, uint16_t port);
void tcpStopListening(TcpListener *listener);

/* The connection that has waited longest, or NULL. */
TcpConnection *tcpAccept(TcpListener *listener);
/* NULL if the pool has no place. Any other failure comes later. */
TcpConnection *tcpConnect(const char *host, uint16_t port);

/* The peer's address, which holds until the next call. */
const char *tcpPeer(TcpConnection *connection);

size_t tcpRead(TcpConnection *connection, uint8_t *target, size_t length);
size_t tcpWrite(TcpConnection *connection, const uint8_t *source, size_t length);

/*
 * For when the connection has woken. Sends all that was written since the last time, and gives the
 * peer the room that reading has made. Returns whether there is anything that script should hear.
 */
bool tcpTurn(TcpConnection *connection);

/* Whether it has ended, and all that arrived has been read. */
bool tcpIsOver(TcpConnection *connection);
TcpFailure tcpFailure(TcpConnection *connection);

/* Gives the place back. What was written still goes out, if the peer takes it soon. */
void tcpClose(TcpConnection *connection);

#endif
