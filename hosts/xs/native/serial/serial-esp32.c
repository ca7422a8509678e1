/*
 * A serial line on ESP-IDF's UART driver, whose interrupt fills a ring while script is busy. What
 * does not fit there is lost, as on any serial line. The driver's own writing can block, so output
 * waits in a ring of ours. A timer looks at both from C, and an idle line runs no script.
 */

#include "byte-ring.h"
#include "mc.xs.h"
#include "modTimer.h"
#include "span.h"
#include "waker.h"

#include "driver/uart.h"
#include "esp_intr_alloc.h"

#include <stdlib.h>

/* 178 ms at 115,200 baud. */
#define RECEIVE_BYTES 2048
#define TRANSMIT_BYTES 512
/* The FIFO of 128 bytes lasts this long at 640,000 baud. */
#define POLL_INTERVAL_MS 2

/* An interrupt in IRAM is served while flash is written. */
#if CONFIG_UART_ISR_IN_IRAM
#define INTERRUPT_FLAGS ESP_INTR_FLAG_IRAM
#else
#define INTERRUPT_FLAGS 0
#endif

typedef struct {
	Waker waker;
	uart_port_t port;
	modTimer timer;
	/* What script has been told of and has not read. */
	size_t announced;
	bool starved;
	/* A rate to take once `beforeNewBaud` bytes of the ring have left, or 0. */
	uint32_t newBaud;
	size_t beforeNewBaud;
	ByteRing output;
} Line;

static void transmit(Line *line)
{
	if (line->newBaud && line->beforeNewBaud == 0) {
		if (uart_wait_tx_done(line->port, 0) != ESP_OK)
			return;
		uart_set_baudrate(line->port, line->newBaud);
		line->newBaud = 0;
	}

	char bytes[SOC_UART_FIFO_LEN];
	size_t length = ringPeek(&line->output, bytes, sizeof bytes);
	if (line->newBaud && length > line->beforeNewBaud)
		length = line->beforeNewBaud;
	int count = uart_tx_chars(line->port, bytes, length);
	if (count <= 0)
		return;
	ringSkip(&line->output, count);
	if (line->newBaud)
		line->beforeNewBaud -= count;
}

static void poll(modTimer timer, void *refcon, int refconSize)
{
	Line *line = *(Line **)refcon;
	size_t waiting = 0;

	transmit(line);
	uart_get_buffered_data_len(line->port, &waiting);
	bool hasRoomAgain = line->starved && ringRoom(&line->output) >= TRANSMIT_BYTES / 2;
	if (waiting > line->announced || hasRoomAgain)
		wake(&line->waker);
	line->announced = waiting;
	line->starved &= !hasRoomAgain;
}

static void run(xsMachine *the, Waker *waker)
{
	xsmcVars(1);
	xsVar(0) = xsAccess(waker->object);
	xsmcCall(xsResult, xsVar(0), xsID_notify, NULL);
}

static void closeLine(xsMachine *the, Line *line)
{
	if (!line)
		return;
	if (line->timer)
		modTimerRemove(line->timer);
	wakerClose(the, &line->waker);
	uart_driver_delete(line->port);
	ringClose(&line->output);
	free(line);
}

/* Returns what went wrong, or NULL. */
static const char *setUp(Line *line, int receivePin, int transmitPin, int baud)
{
	const uart_config_t config = {
		.baud_rate = baud,
		.data_bits = UART_DATA_8_BITS,
		.parity = UART_PARITY_DISABLE,
		.stop_bits = UART_STOP_BITS_1,
		.flow_ctrl = UART_HW_FLOWCTRL_DISABLE,
		.source_clk = UART_SCLK_DEFAULT,
	};
	const int unused = UART_PIN_NO_CHANGE;

	if (!ringOpen(&line->output, TRANSMIT_BYTES))
		return "finds no memory";
	if (uart_param_config(line->port, &config) != ESP_OK)
		return "cannot run at that rate. Choose another";
	if (uart_set_pin(line->port, transmitPin, receivePin, unused, unused) != ESP_OK)
		return "cannot use those pins. Choose others";
	line->timer = modTimerAdd(POLL_INTERVAL_MS, POLL_INTERVAL_MS, poll, &line, sizeof line);
	return line->timer ? NULL : "finds no memory";
}

void cinderwire_serial_destructor(void *line)
{
	closeLine(NULL, line);
}

void cinderwire_serial_open(xsMachine *the)
{
	int port = xsmcToInteger(xsArg(0));
	int receivePin = xsmcToInteger(xsArg(1));
	int transmitPin = xsmcToInteger(xsArg(2));
	int baud = xsmcToInteger(xsArg(3));

	if (port < 0 || port >= SOC_UART_HP_NUM || uart_is_driver_installed(port))
		xsRangeError("UART %d is in use, or this chip has none. Choose another.", port);
	Line *line = calloc(1, sizeof *line);
	if (!line || uart_driver_install(port, RECEIVE_BYTES, 0, 0, NULL, INTERRUPT_FLAGS) != ESP_OK) {
		free(line);
		xsUnknownError("UART %d finds no memory.", port);
	}
	line->port = port;
	const char *problem = setUp(line, receivePin, transmitPin, baud);
	if (problem) {
		closeLine(the, line);
		xsUnknownError("UART %d %s.", port, problem);
	}
	xsmcSetHostData(xsThis, line);
	wakerOpen(the, &line->waker, run);
}

void cinderwire_serial_close(xsMachine *the)
{
	closeLine(the, xsmcGetHostData(xsThis));
	xsmcSetHostData(xsThis, NULL);
}

void cinderwire_serial_read(xsMachine *the)
{
	Span target = spanOf(the, true);
	Line *line = xsmcGetHostData(xsThis);
	int count = line ? uart_read_bytes(line->port, target.bytes, target.length, 0) : 0;

	if (count > 0)
		line->announced -= (size_t)count < line->announced ? (size_t)count : line->announced;
	xsmcSetInteger(xsResult, count > 0 ? count : 0);
}

void cinderwire_serial_write(xsMachine *the)
{
	Span source = spanOf(the, false);
	Line *line = xsmcGetHostData(xsThis);
	size_t count = 0;

	if (line) {
		count = ringWrite(&line->output, source.bytes, source.length);
		line->starved |= count < source.length;
		transmit(line);
	}
	xsmcSetInteger(xsResult, count);
}

/* What has been written leaves at the old rate. */
void cinderwire_serial_set_baud(xsMachine *the)
{
	int baud = xsmcToInteger(xsArg(0));
	Line *line = xsmcGetHostData(xsThis);

	if (!line)
		return;
	line->newBaud = baud;
	line->beforeNewBaud = ringUsed(&line->output);
	transmit(line);
}
