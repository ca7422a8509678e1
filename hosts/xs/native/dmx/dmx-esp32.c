/*
 * A DMX512 line on ESP-IDF's UART driver. Each line has a task of its own, so that its timing does
 * not depend on JavaScript, and a queue of packets between that task and the caller.
 */

#include <stdlib.h>
#include <string.h>

#include "freertos/FreeRTOS.h"
#include "freertos/queue.h"
#include "freertos/semphr.h"
#include "freertos/task.h"

#include "driver/gpio.h"
#include "driver/uart.h"
#include "esp_intr_alloc.h"
#include "esp_rom_sys.h"

#include "dmx-line.h"

#define BAUD 250000
/* In microseconds. Covers the stop bits, in case the driver reports the end before them. */
#define MARK_BEFORE_BREAK 12

/* The driver wants a receive buffer larger than the FIFO even on a line that only sends. */
#define RECEIVE_BUFFER_BYTES 1024
/* There is an event for each byte, so this lets the task be 11 ms late. */
#define QUEUED_EVENTS 256
#define READ_BYTES 128

/* An interrupt in IRAM is served while flash is written. */
#if CONFIG_UART_ISR_IN_IRAM
#define INTERRUPT_FLAGS ESP_INTR_FLAG_IRAM
#else
#define INTERRUPT_FLAGS 0
#endif

#define TASK_STACK_BYTES 3072
/* Above XS and below the network's tasks. */
#define TASK_PRIORITY 12
/* How soon a task notices that its line is closing. */
#define CLOSING_TICKS pdMS_TO_TICKS(50)

struct DmxLine {
	DmxWiring wiring;
	uart_port_t port;
	bool installed;
	bool running;
	volatile bool closing;
	SemaphoreHandle_t ended;
	QueueHandle_t events;
	QueueHandle_t packets;
	/* The task's. An output uses only its packet. */
	DmxFramer framer;
	uint32_t overruns;
	/* The caller's, since a packet is too large for its stack. */
	DmxPacket parcel;
};

/*
 * The driver's own break comes after the data, which would leave the first packet without one and
 * the last with one too many. Inverting the idle line makes a break where it belongs. A task that
 * is interrupted only lengthens the break or the mark, which DMX512 allows.
 */
static void transmit(DmxLine *line)
{
	DmxPacket *packet = &line->framer.packet;

	if (!xQueuePeek(line->packets, packet, CLOSING_TICKS))
		return;
	esp_rom_delay_us(MARK_BEFORE_BREAK);
	uart_set_line_inverse(line->port, UART_SIGNAL_TXD_INV);
	esp_rom_delay_us(line->wiring.breakTime);
	uart_set_line_inverse(line->port, UART_SIGNAL_INV_DISABLE);
	esp_rom_delay_us(line->wiring.markTime);
	uart_write_bytes(line->port, packet->bytes, packet->length);
	uart_wait_tx_done(line->port, CLOSING_TICKS);
	/* The packet has kept the queue full, so that the next one is fresh when it goes out. */
	xQueueReceive(line->packets, packet, 0);
}

static void startOver(DmxLine *line)
{
	xQueueReset(line->events);
	uart_flush_input(line->port);
	dmxFramerFault(&line->framer);
}

static void receive(DmxLine *line)
{
	uart_event_t event;
	uint8_t bytes[READ_BYTES];
	bool whole = false;

	if (!xQueueReceive(line->events, &event, CLOSING_TICKS))
		return;
	/* The driver drops events in silence once the queue is full. */
	if (uxQueueSpacesAvailable(line->events) <= 1) {
		startOver(line);
	} else if (event.type == UART_BREAK) {
		whole = dmxFramerBreak(&line->framer);
	} else if (event.type == UART_DATA && event.size <= sizeof bytes) {
		if (uart_read_bytes(line->port, bytes, event.size, 0) == (int)event.size)
			whole = dmxFramerBytes(&line->framer, bytes, event.size);
		else
			dmxFramerFault(&line->framer);
	} else if (event.type != UART_FRAME_ERR) {
		/* Every break is a framing error too, so those say nothing. The rest are overflows. */
		startOver(line);
	}
	if (whole && !xQueueSend(line->packets, &line->framer.packet, 0))
		line->overruns++;
}

static void run(void *argument)
{
	DmxLine *line = argument;

	while (!line->closing) {
		if (line->wiring.output)
			transmit(line);
		else
			receive(line);
	}
	xSemaphoreGive(line->ended);
	vTaskDelete(NULL);
}

static bool setDirection(const DmxWiring *wiring, bool drive)
{
	gpio_num_t pin = wiring->direction;

	if (wiring->direction == DMX_NO_PIN)
		return true;
	if (wiring->direction >= GPIO_NUM_MAX || !GPIO_IS_VALID_OUTPUT_GPIO(pin))
		return false;
	const gpio_config_t config = {.pin_bit_mask = 1ULL << pin, .mode = GPIO_MODE_OUTPUT};
	return gpio_set_level(pin, drive) == ESP_OK && gpio_config(&config) == ESP_OK;
}

/* Returns what went wrong, or NULL. */
static const char *start(DmxLine *line)
{
	const DmxWiring *wiring = &line->wiring;
	const uart_config_t config = {
		.baud_rate = BAUD,
		.data_bits = UART_DATA_8_BITS,
		.parity = UART_PARITY_DISABLE,
		.stop_bits = UART_STOP_BITS_2,
		.flow_ctrl = UART_HW_FLOWCTRL_DISABLE,
		.source_clk = UART_SCLK_DEFAULT,
	};
	int txPin = wiring->output ? wiring->data : UART_PIN_NO_CHANGE;
	int rxPin = wiring->output ? UART_PIN_NO_CHANGE : wiring->data;
	QueueHandle_t *events = wiring->output ? NULL : &line->events;

	if (wiring->port < 0 || wiring->port >= SOC_UART_HP_NUM)
		return "this chip has no such UART. Choose another.";
	if (uart_is_driver_installed(line->port))
		return "it is in use. Choose another.";
	line->installed = ESP_OK == uart_driver_install(line->port, RECEIVE_BUFFER_BYTES, 0,
		QUEUED_EVENTS, events, INTERRUPT_FLAGS);
	if (!line->installed || uart_param_config(line->port, &config) != ESP_OK)
		return "the driver did not start. Free some memory.";
	if (wiring->data < 0 ||
		uart_set_pin(line->port, txPin, rxPin, UART_PIN_NO_CHANGE, UART_PIN_NO_CHANGE) != ESP_OK)
		return "the data pin cannot be used that way. Choose another.";
	/* The driver leaves bytes in the FIFO when it reports a break, so none may wait there. */
	if (!wiring->output && uart_set_rx_full_threshold(line->port, 1) != ESP_OK)
		return "the driver refused its FIFO threshold.";
	if (!setDirection(wiring, wiring->output))
		return "the direction pin cannot be an output. Choose another.";

	line->ended = xSemaphoreCreateBinary();
	line->packets = xQueueCreate(wiring->output ? 1 : DMX_QUEUED_PACKETS, sizeof(DmxPacket));
	line->running = line->ended && line->packets &&
		xTaskCreate(run, "dmx", TASK_STACK_BYTES, line, TASK_PRIORITY, NULL) == pdPASS;
	return line->running ? NULL : "its task did not start. Free some memory.";
}

DmxLine *dmxLineOpen(const DmxWiring *wiring, const char **problem)
{
	DmxLine *line = calloc(1, sizeof *line);

	if (!line) {
		*problem = "there is no memory for it. Free some.";
		return NULL;
	}
	line->wiring = *wiring;
	line->port = wiring->port;
	*problem = start(line);
	if (!*problem)
		return line;
	dmxLineClose(line);
	return NULL;
}

void dmxLineClose(DmxLine *line)
{
	line->closing = true;
	if (line->running)
		xSemaphoreTake(line->ended, portMAX_DELAY);
	if (line->installed) {
		setDirection(&line->wiring, false);
		uart_driver_delete(line->port);
	}
	if (line->packets)
		vQueueDelete(line->packets);
	if (line->ended)
		vSemaphoreDelete(line->ended);
	free(line);
}

bool dmxLineWrite(DmxLine *line, const uint8_t *bytes, size_t length)
{
	if (!line->wiring.output)
		return false;
	line->parcel.length = length;
	memcpy(line->parcel.bytes, bytes, length);
	return xQueueSend(line->packets, &line->parcel, 0) == pdTRUE;
}

size_t dmxLineRead(DmxLine *line, uint8_t *bytes)
{
	if (line->wiring.output || !xQueueReceive(line->packets, &line->parcel, 0))
		return 0;
	memcpy(bytes, line->parcel.bytes, line->parcel.length);
	return line->parcel.length;
}

uint32_t dmxLineErrors(const DmxLine *line)
{
	return line->framer.errors + line->overruns;
}
