/*
 * A 1-Wire line on an ESP32 pin, through Espressif's onewire_bus.
 *
 * That driver blocks: each read waits 700 us for the line to go idle, and a whole second if the
 * line never moves. So a task of its own does the waiting, and posts each result to the machine.
 * One operation runs at a time, and the two tasks hand the record back and forth with it.
 */

#include "xsmc.h"
#include "xsHost.h"

#include "driver/gpio.h"
#include "esp_rom_sys.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"
#include "onewire_bus.h"

/* BusSignal in src/ports/onewire.ts. */
enum { kBusy = -1, kShorted = -2, kFailed = -3 };

typedef enum { kReset, kExchange, kProgramPulse, kQuit } Operation;

#define kNoPin (-1)
#define kProgramPulseMicroseconds 480
#define kWorkerStackBytes 3072
/* Above the machine's task, so that the strong pull-up follows the last slot closely. */
#define kWorkerPriority 10

typedef struct {
	xsMachine *the;
	xsSlot object;
	xsSlot *onDone;
	TaskHandle_t worker;
	onewire_bus_handle_t bus;
	int pin;
	int pullUpPin;
	int programPin;

	/* Only the machine's task touches these. */
	int result;
	bool closed;

	/* The worker's while the result is kBusy. */
	Operation operation;
	uint8_t bits;
	uint8_t count;
	bool pullUp;
	int outcome;
} Line;

static void markLine(xsMachine *the, void *data, xsMarkRoot markRoot)
{
	Line *line = data;
	(*markRoot)(the, line->onDone);
}

void xs_cinderwire_onewire_destructor(void *data);

static const xsHostHooks hooks = { xs_cinderwire_onewire_destructor, markLine, NULL };

static esp_err_t openBus(Line *line)
{
	const onewire_bus_config_t wiring = { .bus_gpio_num = line->pin };
	const onewire_bus_rmt_config_t timing = { .max_rx_bytes = 1 };
	return onewire_new_bus_rmt(&wiring, &timing, &line->bus);
}

static void closeBus(Line *line)
{
	if (line->bus)
		onewire_bus_del(line->bus);
	line->bus = NULL;
}

/* The pin drives the gate of a P-channel FET, so low is on. */
static void setPullUp(Line *line, bool on)
{
	if (line->pullUpPin != kNoPin)
		gpio_set_level(line->pullUpPin, !on);
}

static int reset(Line *line)
{
	esp_err_t error = onewire_bus_reset(line->bus);
	if (error == ESP_ERR_NOT_FOUND)
		return 0;
	return error == ESP_OK ? 1 : kFailed;
}

static int exchange(Line *line)
{
	uint8_t shown = 0;

	if (line->count == 8 && line->bits == 0xff && !line->pullUp)
		return onewire_bus_read_bytes(line->bus, &shown, 1) == ESP_OK ? shown : kFailed;

	for (int slot = 0; slot < line->count; slot++) {
		uint8_t bit = (line->bits >> slot) & 1;
		/* A read would keep the pull-up waiting for the idle time, so that slot is only written. */
		bool reads = bit && !(line->pullUp && slot == line->count - 1);
		esp_err_t error =
			reads ? onewire_bus_read_bit(line->bus, &bit) : onewire_bus_write_bit(line->bus, bit);
		if (error != ESP_OK)
			return kFailed;
		shown |= bit << slot;
	}
	setPullUp(line, line->pullUp);
	return shown;
}

static int programPulse(Line *line)
{
	gpio_set_level(line->programPin, 1);
	esp_rom_delay_us(kProgramPulseMicroseconds);
	gpio_set_level(line->programPin, 0);
	return 0;
}

static int perform(Line *line)
{
	/* Pulling the line low against the FET would short the supply. */
	setPullUp(line, false);
	if (!line->bus && openBus(line) != ESP_OK)
		return kFailed;
	if (gpio_get_level(line->pin) == 0)
		return kShorted;

	int outcome;
	if (line->operation == kReset)
		outcome = reset(line);
	else if (line->operation == kExchange)
		outcome = exchange(line);
	else
		outcome = programPulse(line);

	/* After a timeout the receiver is still armed, and would refuse every later read. */
	if (outcome == kFailed)
		closeBus(line);
	return outcome;
}

static void start(Line *line, Operation operation)
{
	line->operation = operation;
	line->result = kBusy;
	xTaskNotifyGive(line->worker);
}

static void deliver(void *machine, void *data, uint8_t *message, uint16_t length)
{
	Line *line = data;

	if (line->closed) {
		start(line, kQuit);
		return;
	}
	line->result = line->outcome;
	xsBeginHost(line->the);
	xsCallFunction0(xsReference(line->onDone), xsUndefined);
	xsEndHost(the);
}

static void work(void *data)
{
	Line *line = data;

	for (;;) {
		ulTaskNotifyTake(pdTRUE, portMAX_DELAY);
		if (line->operation == kQuit)
			break;
		line->outcome = perform(line);
		while (modMessagePostToMachine(line->the, NULL, 0, deliver, line) != 0)
			vTaskDelay(1);
	}
	setPullUp(line, false);
	closeBus(line);
	c_free(line);
	vTaskDelete(NULL);
}

/* The level is set first, so that the pin never shows the other one. */
static bool openOutput(int pin, int level)
{
	if (pin == kNoPin)
		return true;
	if (pin < 0 || pin >= GPIO_NUM_MAX)
		return false;
	const gpio_config_t config = { .pin_bit_mask = 1ULL << pin, .mode = GPIO_MODE_OUTPUT };
	return gpio_set_level(pin, level) == ESP_OK && gpio_config(&config) == ESP_OK;
}

/* The worker frees the record, once no operation is under way. */
void xs_cinderwire_onewire_destructor(void *data)
{
	Line *line = data;

	if (!line)
		return;
	line->closed = true;
	if (line->result != kBusy)
		start(line, kQuit);
}

void xs_cinderwire_onewire_open(xsMachine *the)
{
	const Line wanted = {
		.the = the,
		.object = xsThis,
		.onDone = xsmcToReference(xsArg(3)),
		.pin = xsmcToInteger(xsArg(0)),
		.pullUpPin = xsmcToInteger(xsArg(1)),
		.programPin = xsmcToInteger(xsArg(2)),
		.result = kFailed,
	};
	if (!openOutput(wanted.pullUpPin, 1) || !openOutput(wanted.programPin, 0))
		xsRangeError("The 1-Wire pullUpPin or programPin cannot be an output. Choose another.");

	Line *line = c_malloc(sizeof(Line));
	if (!line)
		xsUnknownError("No memory is left for a 1-Wire bus.");
	*line = wanted;
	bool opened = openBus(line) == ESP_OK &&
		xTaskCreate(work, "onewire", kWorkerStackBytes, line, kWorkerPriority,
			&line->worker) == pdPASS;
	if (!opened) {
		closeBus(line);
		c_free(line);
		xsUnknownError("Pin %d cannot be a 1-Wire bus, or the RMT channels are taken.", wanted.pin);
	}
	xsmcSetHostData(xsThis, line);
	xsSetHostHooks(xsThis, (xsHostHooks *)&hooks);
	xsRemember(line->object);
}

/* NULL once it is closed. */
static Line *lineOf(xsMachine *the)
{
	return xsmcGetHostData(xsThis) ? xsmcGetHostDataValidate(xsThis, (void *)&hooks) : NULL;
}

/* NULL also while the worker has it. */
static Line *idleLineOf(xsMachine *the)
{
	Line *line = lineOf(the);
	return line && line->result != kBusy ? line : NULL;
}

void xs_cinderwire_onewire_reset(xsMachine *the)
{
	Line *line = idleLineOf(the);

	if (line)
		start(line, kReset);
}

void xs_cinderwire_onewire_exchange(xsMachine *the)
{
	Line *line = idleLineOf(the);

	if (!line)
		return;
	line->bits = xsmcToInteger(xsArg(0));
	line->count = xsmcToInteger(xsArg(1));
	line->pullUp = xsmcToBoolean(xsArg(2));
	start(line, kExchange);
}

void xs_cinderwire_onewire_program_pulse(xsMachine *the)
{
	Line *line = idleLineOf(the);

	if (line)
		start(line, kProgramPulse);
}

void xs_cinderwire_onewire_end_pull_up(xsMachine *the)
{
	Line *line = idleLineOf(the);

	if (line)
		setPullUp(line, false);
}

void xs_cinderwire_onewire_poll(xsMachine *the)
{
	Line *line = lineOf(the);

	xsmcSetInteger(xsResult, line ? line->result : kFailed);
}

void xs_cinderwire_onewire_close(xsMachine *the)
{
	Line *line = lineOf(the);

	if (!line)
		return;
	xsForget(line->object);
	xsmcSetHostData(xsThis, NULL);
	xsmcSetHostDestructor(xsThis, NULL);
	xs_cinderwire_onewire_destructor(line);
}
