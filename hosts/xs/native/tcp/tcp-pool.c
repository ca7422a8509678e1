#include "tcp-pool.h"

#include "byte-ring.h"
#include "health.h"
#include "mc.defines.h"

#include "esp_netif.h"
#include "esp_system.h"
#include "lwip/dns.h"
#include "lwip/priv/tcp_priv.h"
#include "lwip/tcp.h"

#include <stdlib.h>

#ifndef MODDEF_CINDERWIRE_CONNECTIONS
#define MODDEF_CINDERWIRE_CONNECTIONS 8
#endif
#define POOL_SIZE MODDEF_CINDERWIRE_CONNECTIONS

/* The smallest window that ESP-IDF allows. */
#define RING_BYTES 2440

/* A segment takes a whole MSS of heap until it is acknowledged, however little it holds. */
#define MAX_SEGMENTS 4
/* Below this a connection gets one segment, so that there is memory to receive acknowledgements. */
#define HEAP_RESERVE_BYTES 16384

/* A peer that has vanished is given up after 30 s of silence. */
#define KEEP_ALIVE_IDLE_MS 15000
#define KEEP_ALIVE_INTERVAL_MS 5000
#define KEEP_ALIVE_PROBES 3

/* lwIP polls in ticks of 500 ms. */
#define RETRY_TICKS 1
#define LINGER_TICKS 20

typedef enum {
	kFree,
	/* Accepted by lwIP, and not yet by script. */
	kWaiting,
	kResolving,
	/* Closed while it was resolving. The resolver's answer frees it. */
	kAbandoned,
	kConnecting,
	kOpen,
} State;

struct TcpConnection {
	Waker waker;
	ByteRing received;
	atomic_int hasNews;
	/* Whether nothing more will enter the ring. */
	atomic_int drained;
	atomic_int failure;
	/* The machine's task's own: what it has read that the peer has not been told of. */
	size_t consumed;

	/* The rest is touched only in turn with lwIP. */
	State state;
	struct tcp_pcb *pcb;
	/* What the ring had no room for, where an application's own sdkconfig has a larger window. */
	struct pbuf *overflow;
	bool ended;
	/* Whether a write has come up short, so that script waits to hear of room. */
	bool starved;
	TcpListener *listener;
	uint32_t arrival;
	ip_addr_t peer;
	uint16_t port;
};

/* The arguments and results of a function that runs in turn with lwIP. */
typedef struct {
	TcpListener *listener;
	TcpConnection *connection;
	const void *bytes;
	size_t length;
	uint16_t port;
	const char *problem;
} Call;

static TcpConnection pool[POOL_SIZE];

static bool preparePool(void)
{
	for (int index = 0; index < POOL_SIZE; index++) {
		ByteRing *ring = &pool[index].received;
		if (!ring->words && !ringOpen(ring, RING_BYTES))
			return false;
	}
	return esp_netif_init() == ESP_OK;
}

static TcpConnection *takePlace(State state)
{
	for (int index = 0; index < POOL_SIZE; index++) {
		TcpConnection *connection = &pool[index];
		if (connection->state != kFree)
			continue;
		ringEmpty(&connection->received);
		connection->hasNews = false;
		connection->drained = false;
		connection->failure = kTcpSound;
		connection->consumed = 0;
		connection->ended = false;
		connection->starved = false;
		connection->state = state;
		return connection;
	}
	health.refusedConnections++;
	return NULL;
}

/* What lwIP reports */

static void tell(TcpConnection *connection)
{
	connection->hasNews = true;
	wake(&connection->waker);
}

static void fillRing(TcpConnection *connection)
{
	while (connection->overflow && ringRoom(&connection->received) > 0) {
		struct pbuf *first = connection->overflow;
		size_t count = ringWrite(&connection->received, first->payload, first->len);
		bool isAll = count == first->tot_len;
		connection->overflow = isAll ? NULL : pbuf_free_header(first, count);
		if (isAll)
			pbuf_free(first);
	}
	connection->drained = connection->ended && !connection->overflow;
	tell(connection);
}

static void fail(TcpConnection *connection, TcpFailure failure)
{
	/* A reset that follows an orderly close loses nothing. */
	if (!connection->ended)
		connection->failure = failure;
	connection->pcb = NULL;
	connection->ended = true;
	fillRing(connection);
}

static err_t onReceived(void *argument, struct tcp_pcb *pcb, struct pbuf *data, err_t error)
{
	TcpConnection *connection = argument;

	if (!data)
		connection->ended = true;
	else if (connection->overflow)
		return ERR_MEM;
	else
		connection->overflow = data;
	fillRing(connection);
	return ERR_OK;
}

/* Also polled: after a write that found no memory, no acknowledgement may be due. */
static err_t offerRoom(void *argument, struct tcp_pcb *pcb)
{
	TcpConnection *connection = argument;

	if (connection->starved && pcb->snd_queuelen < MAX_SEGMENTS) {
		connection->starved = false;
		tell(connection);
	}
	return ERR_OK;
}

static err_t onAcknowledged(void *argument, struct tcp_pcb *pcb, u16_t length)
{
	return offerRoom(argument, pcb);
}

/* lwIP has already freed the PCB. */
static void onError(void *argument, err_t error)
{
	TcpConnection *connection = argument;
	TcpFailure notAccepted = error == ERR_RST ? kTcpRefused : kTcpTimedOut;

	fail(connection, connection->state == kConnecting ? notAccepted : kTcpLost);
	if (connection->state == kWaiting && ringUsed(&connection->received) == 0)
		connection->state = kFree;
}

static void adopt(TcpConnection *connection, struct tcp_pcb *pcb)
{
	connection->pcb = pcb;
	tcp_arg(pcb, connection);
	tcp_recv(pcb, onReceived);
	tcp_sent(pcb, onAcknowledged);
	tcp_err(pcb, onError);
	tcp_poll(pcb, offerRoom, RETRY_TICKS);
	tcp_nagle_disable(pcb);
	/* When lwIP runs out of PCBs, it takes one from a connection of lower priority. */
	tcp_setprio(pcb, TCP_PRIO_MAX);
	ip_set_option(pcb, SOF_KEEPALIVE);
	pcb->keep_idle = KEEP_ALIVE_IDLE_MS;
	pcb->keep_intvl = KEEP_ALIVE_INTERVAL_MS;
	pcb->keep_cnt = KEEP_ALIVE_PROBES;
}

/* Closing */

static err_t stopLingering(void *argument, struct tcp_pcb *pcb)
{
	tcp_abort(pcb);
	return ERR_ABRT;
}

static void release(TcpConnection *connection)
{
	struct tcp_pcb *pcb = connection->pcb;

	if (connection->overflow)
		pbuf_free(connection->overflow);
	connection->overflow = NULL;
	connection->pcb = NULL;
	connection->state = connection->state == kResolving ? kAbandoned : kFree;
	if (!pcb)
		return;
	tcp_arg(pcb, NULL);
	tcp_recv(pcb, NULL);
	tcp_sent(pcb, NULL);
	tcp_err(pcb, NULL);
	tcp_poll(pcb, stopLingering, LINGER_TICKS);
	tcp_setprio(pcb, TCP_PRIO_MIN);
	/* With input unread, lwIP would reset the connection and so lose what is still to be sent. */
	tcp_recved(pcb, TCP_WND - pcb->rcv_wnd);
	if (tcp_close(pcb) != ERR_OK)
		tcp_abort(pcb);
}

static esp_err_t closeInTurn(void *connection)
{
	release(connection);
	return ESP_OK;
}

void tcpClose(TcpConnection *connection)
{
	esp_netif_tcpip_exec(closeInTurn, connection);
}

/* Listening */

/* An unfinished handshake would hold a PCB for 20 s. The list is newest first. */
static void dropOldestHandshake(void)
{
	struct tcp_pcb *oldest = NULL;

	for (struct tcp_pcb *pcb = tcp_active_pcbs; pcb; pcb = pcb->next) {
		if (pcb->state == SYN_RCVD)
			oldest = pcb;
	}
	if (oldest)
		tcp_abort(oldest);
}

/* Clients that came and went without a word while script was busy need not wait for it. */
static void releaseDeparted(void)
{
	for (int index = 0; index < POOL_SIZE; index++) {
		TcpConnection *each = &pool[index];
		if (each->state == kWaiting && tcpIsOver(each))
			release(each);
	}
}

static err_t onAccepted(void *argument, struct tcp_pcb *pcb, err_t error)
{
	static uint32_t arrivals;
	TcpListener *listener = argument;

	/* lwIP had no PCB for a client, who will ask again. */
	if (!pcb) {
		health.refusedConnections++;
		dropOldestHandshake();
		return ERR_MEM;
	}
	releaseDeparted();
	/* After an error lwIP resets the connection. */
	TcpConnection *connection = takePlace(kWaiting);
	if (!connection)
		return ERR_MEM;
	connection->listener = listener;
	connection->arrival = arrivals++;
	connection->peer = pcb->remote_ip;
	adopt(connection, pcb);
	wake(&listener->waker);
	return ERR_OK;
}

static esp_err_t listenInTurn(void *argument)
{
	Call *call = argument;
	TcpListener *listener = call->listener;
	struct tcp_pcb *pcb = tcp_new_ip_type(IPADDR_TYPE_ANY);

	if (!pcb)
		return ESP_FAIL;
	ip_set_option(pcb, SOF_REUSEADDR);
	err_t error = tcp_bind(pcb, IP_ANY_TYPE, call->port);
	if (error == ERR_OK)
		listener->pcb = tcp_listen_with_backlog_and_err(pcb, TCP_DEFAULT_LISTEN_BACKLOG, &error);
	if (error != ERR_OK) {
		if (error == ERR_USE)
			call->problem = "is in use. Choose another";
		tcp_close(pcb);
		return ESP_FAIL;
	}
	listener->port = listener->pcb->local_port;
	tcp_arg(listener->pcb, listener);
	tcp_accept(listener->pcb, onAccepted);
	return ESP_OK;
}

const char *tcpListen(TcpListener *listener, uint16_t port)
{
	Call call = { .listener = listener, .port = port, .problem = "finds no memory" };
	bool listens = preparePool() && esp_netif_tcpip_exec(listenInTurn, &call) == ESP_OK;

	return listens ? NULL : call.problem;
}

static TcpConnection *longestWaiting(TcpListener *listener)
{
	TcpConnection *first = NULL;

	for (int index = 0; index < POOL_SIZE; index++) {
		TcpConnection *each = &pool[index];
		if (each->state != kWaiting || each->listener != listener)
			continue;
		if (!first || (int32_t)(each->arrival - first->arrival) < 0)
			first = each;
	}
	return first;
}

static esp_err_t acceptInTurn(void *argument)
{
	Call *call = argument;

	call->connection = longestWaiting(call->listener);
	if (call->connection)
		call->connection->state = kOpen;
	return ESP_OK;
}

TcpConnection *tcpAccept(TcpListener *listener)
{
	Call call = { .listener = listener };

	esp_netif_tcpip_exec(acceptInTurn, &call);
	return call.connection;
}

static esp_err_t stopListeningInTurn(void *argument)
{
	TcpListener *listener = argument;

	for (TcpConnection *waiting; (waiting = longestWaiting(listener));)
		release(waiting);
	tcp_close(listener->pcb);
	return ESP_OK;
}

void tcpStopListening(TcpListener *listener)
{
	esp_netif_tcpip_exec(stopListeningInTurn, listener);
}

/* Connecting */

static err_t onConnected(void *argument, struct tcp_pcb *pcb, err_t error)
{
	TcpConnection *connection = argument;

	connection->state = kOpen;
	tell(connection);
	return ERR_OK;
}

static void onResolved(const char *name, const ip_addr_t *address, void *argument)
{
	TcpConnection *connection = argument;

	if (connection->state == kAbandoned) {
		connection->state = kFree;
		return;
	}
	connection->state = kConnecting;
	struct tcp_pcb *pcb = address ? tcp_new_ip_type(IP_GET_TYPE(address)) : NULL;
	if (!pcb) {
		fail(connection, address ? kTcpNoPlace : kTcpUnknownHost);
		return;
	}
	connection->peer = *address;
	adopt(connection, pcb);
	err_t error = tcp_connect(pcb, address, connection->port, onConnected);
	if (error == ERR_OK)
		return;
	/* Through onError, the abort would pass for a timeout. */
	tcp_err(pcb, NULL);
	tcp_abort(pcb);
	fail(connection, error == ERR_RTE ? kTcpNoRoute : kTcpNoPlace);
}

static esp_err_t connectInTurn(void *argument)
{
	Call *call = argument;
	TcpConnection *connection = call->connection = takePlace(kResolving);
	ip_addr_t address;

	if (!connection)
		return ESP_FAIL;
	connection->port = call->port;
	err_t error = dns_gethostbyname(call->bytes, &address, onResolved, connection);
	if (error != ERR_INPROGRESS)
		onResolved(call->bytes, error == ERR_OK ? &address : NULL, connection);
	return ESP_OK;
}

TcpConnection *tcpConnect(const char *host, uint16_t port)
{
	Call call = { .bytes = host, .port = port };

	if (preparePool())
		esp_netif_tcpip_exec(connectInTurn, &call);
	return call.connection;
}

/* Traffic */

const char *tcpPeer(TcpConnection *connection)
{
	static char text[IPADDR_STRLEN_MAX];

	return ipaddr_ntoa_r(&connection->peer, text, sizeof text);
}

size_t tcpRead(TcpConnection *connection, uint8_t *target, size_t length)
{
	size_t count = ringRead(&connection->received, target, length);

	connection->consumed += count;
	if (count > 0)
		wake(&connection->waker);
	return count;
}

static size_t roomIn(const struct tcp_pcb *pcb)
{
	size_t allowed = esp_get_free_heap_size() < HEAP_RESERVE_BYTES ? 1 : MAX_SEGMENTS;
	size_t segments = pcb->snd_queuelen < allowed ? allowed - pcb->snd_queuelen : 0;

	return LWIP_MIN(segments * pcb->mss + pcb->unsent_oversize, tcp_sndbuf(pcb));
}

static esp_err_t writeInTurn(void *argument)
{
	Call *call = argument;
	TcpConnection *connection = call->connection;
	struct tcp_pcb *pcb = connection->pcb;

	/* A service that waits for room would never read the last words of a peer that has gone. */
	if (!pcb && connection->ended && !tcpIsOver(connection))
		return ESP_OK;

	size_t count = pcb && connection->state == kOpen ? LWIP_MIN(call->length, roomIn(pcb)) : 0;
	while (count > 0 && tcp_write(pcb, call->bytes, count, TCP_WRITE_FLAG_COPY) != ERR_OK)
		count /= 2;
	connection->starved |= count < call->length;
	call->length = count;
	return ESP_OK;
}

size_t tcpWrite(TcpConnection *connection, const uint8_t *source, size_t length)
{
	Call call = { .connection = connection, .bytes = source, .length = length };

	if (length > 0)
		esp_netif_tcpip_exec(writeInTurn, &call);
	if (call.length > 0)
		wake(&connection->waker);
	return call.length;
}

static esp_err_t flushInTurn(void *argument)
{
	TcpConnection *connection = argument;

	if (connection->consumed > 0 && (connection->overflow || connection->ended))
		fillRing(connection);
	if (connection->pcb && connection->state == kOpen) {
		tcp_recved(connection->pcb, connection->consumed);
		tcp_output(connection->pcb);
	}
	connection->consumed = 0;
	return ESP_OK;
}

bool tcpTurn(TcpConnection *connection)
{
	esp_netif_tcpip_exec(flushInTurn, connection);
	return atomic_exchange(&connection->hasNews, false);
}

bool tcpIsOver(TcpConnection *connection)
{
	return connection->drained && ringUsed(&connection->received) == 0;
}

TcpFailure tcpFailure(TcpConnection *connection)
{
	return connection->failure;
}
