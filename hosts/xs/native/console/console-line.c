/*
 * The console UART as a stream, beside the log. It has no driver, interrupt or ring: a client sends
 * one request and waits, and the UART's own FIFO of 128 bytes holds that. A timer looks at the FIFO
 * from C, so a quiet line runs no script, and a noisy one gives it one FIFO for each look.
 */

#include "mc.xs.h"
#include "modTimer.h"
#include "span.h"
#include "waker.h"

#include "hal/uart_ll.h"

#include <stdio.h>

#define PORT UART_LL_GET_HW(CONFIG_ESP_CONSOLE_UART_NUM)
#define POLL_INTERVAL_MS 50

static struct {
	Waker waker;
	modTimer timer;
	/* What script may still read of the bytes that the last look has found. */
	size_t waiting;
} line;

static void poll(modTimer timer, void *refcon, int refconSize)
{
	/* The FIFO's pointers cannot be trusted once it has run over. */
	if (uart_ll_get_intraw_mask(PORT) & UART_INTR_RXFIFO_OVF) {
		uart_ll_rxfifo_rst(PORT);
		uart_ll_clr_intsts_mask(PORT, UART_INTR_RXFIFO_OVF);
	}
	line.waiting = uart_ll_get_rxfifo_len(PORT);
	if (line.waiting > 0)
		wake(&line.waker);
}

static void run(xsMachine *the, Waker *waker)
{
	xsmcVars(2);
	xsVar(0) = xsAccess(waker->object);
	xsmcGet(xsVar(1), xsVar(0), xsID_onActivity);
	if (xsmcTest(xsVar(1)))
		xsmcCall(xsResult, xsVar(0), xsID_onActivity, NULL);
}

static void put(uint8_t byte)
{
	while (uart_ll_get_txfifo_len(PORT) < 2)
		continue;
	uart_ll_write_txfifo(PORT, &byte, 1);
}

void cinderwire_console_destructor(void *unused)
{
}

void cinderwire_console_open(xsMachine *the)
{
	if (line.timer)
		xsUnknownError("The console is in use. Open it once.");
	line.timer = modTimerAdd(POLL_INTERVAL_MS, POLL_INTERVAL_MS, poll, NULL, 0);
	if (!line.timer)
		xsUnknownError("The console finds no memory.");
	wakerOpen(the, &line.waker, run);
}

void cinderwire_console_close(xsMachine *the)
{
	modTimerRemove(line.timer);
	line.timer = NULL;
	wakerClose(the, &line.waker);
}

void cinderwire_console_read(xsMachine *the)
{
	Span target = spanOf(the, true);
	size_t count = target.length < line.waiting ? target.length : line.waiting;

	uart_ll_read_rxfifo(PORT, target.bytes, count);
	line.waiting -= count;
	xsmcSetInteger(xsResult, count);
}

/*
 * Standard output would put a carriage return before each byte that looks like a line feed, so this
 * goes round it. Its lock keeps the messages of other tasks out.
 */
void cinderwire_console_write(xsMachine *the)
{
	Span source = spanOf(the, false);

	flockfile(stdout);
	fflush(stdout);
	put('\n');
	for (size_t index = 0; index < source.length; index++)
		put(source.bytes[index]);
	put('\n');
	funlockfile(stdout);
	xsmcSetInteger(xsResult, source.length);
}
