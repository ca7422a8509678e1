/*
 * Tasks are threads. Pin 4 has an iButton, pin 5 is shorted, pin 6 is empty, and on pin 7 the
 * driver times out. Each change of an output is added to the temporary file that PULSE_LOG names.
 */

#include "stand-in.h"

#include <glib.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>

enum { kButtonPin = 4, kShortedPin = 5, kTimeoutPin = 7, kReadRom = 0x33, kSearchRom = 0xf0 };

static const uint8_t rom[] = { 0x02, 0x1c, 0xb8, 0x01, 0x00, 0x00, 0x00, 0xa2 };
static int levels[GPIO_NUM_MAX];
static uint64_t outputs;

esp_err_t gpio_config(const gpio_config_t *config)
{
	outputs |= config->pin_bit_mask;
	return ESP_OK;
}

esp_err_t gpio_set_level(int pin, uint32_t level)
{
	if ((outputs >> pin & 1) && levels[pin] != (int)level) {
		char *path = g_build_filename(g_get_tmp_dir(), getenv("PULSE_LOG"), NULL);
		FILE *log = fopen(path, "a");
		g_free(path);
		fprintf(log, "%d=%u ", pin, level);
		fclose(log);
	}
	levels[pin] = level;
	return ESP_OK;
}

int gpio_get_level(int pin) { return pin != kShortedPin; }
void esp_rom_delay_us(uint32_t microseconds) { g_usleep(microseconds); }

struct Task { sem_t notified; void (*run)(void *); void *data; };
static __thread struct Task *self;

static void *enter(void *task)
{
	self = task;
	self->run(self->data);
	return NULL;
}

int xTaskCreate(void (*run)(void *), const char *name, int stack, void *data, int priority, TaskHandle_t *task)
{
	pthread_t thread;
	*task = malloc(sizeof **task);
	**task = (struct Task){ .run = run, .data = data };
	sem_init(&(*task)->notified, 0, 0);
	return pthread_create(&thread, NULL, enter, *task) == 0;
}

void xTaskNotifyGive(TaskHandle_t task) { sem_post(&task->notified); }
void ulTaskNotifyTake(int clear, int ticks) { while (sem_wait(&self->notified) != 0); }
void vTaskDelay(int ticks) { g_usleep(1000 * ticks); }
void vTaskDelete(TaskHandle_t task) { pthread_exit(NULL); }

typedef struct { void *machine; Deliver deliver; void *data; } Message;

static gboolean dispatch(gpointer data)
{
	Message *message = data;
	message->deliver(message->machine, message->data, NULL, 0);
	free(message);
	return G_SOURCE_REMOVE;
}

int modMessagePostToMachine(void *machine, uint8_t *bytes, uint16_t length, Deliver deliver, void *data)
{
	Message *message = malloc(sizeof *message);
	*message = (Message){ machine, deliver, data };
	g_idle_add(dispatch, message);
	return 0;
}

struct Bus { int pin; int slot; uint8_t command; };

esp_err_t onewire_new_bus_rmt(const onewire_bus_config_t *wiring, const onewire_bus_rmt_config_t *timing, onewire_bus_handle_t *bus)
{
	if (wiring->bus_gpio_num >= GPIO_NUM_MAX)
		return ESP_ERR_INVALID_ARG;
	*bus = calloc(1, sizeof **bus);
	(*bus)->pin = wiring->bus_gpio_num;
	return ESP_OK;
}

esp_err_t onewire_bus_del(onewire_bus_handle_t bus)
{
	free(bus);
	return ESP_OK;
}

esp_err_t onewire_bus_reset(onewire_bus_handle_t bus)
{
	bus->slot = bus->command = 0;
	if (bus->pin == kTimeoutPin)
		return ESP_ERR_TIMEOUT;
	return bus->pin == kButtonPin ? ESP_OK : ESP_ERR_NOT_FOUND;
}

static int romBit(int position) { return position < 64 ? rom[position / 8] >> position % 8 & 1 : 1; }

static int slot(struct Bus *bus, int bit)
{
	int position = bus->slot++ - 8;
	if (position < 0)
		bus->command = bus->command >> 1 | bit << 7;
	else if (bus->command == kReadRom)
		return bit & romBit(position);
	else if (bus->command == kSearchRom && position % 3 < 2)
		return bit & (romBit(position / 3) ^ position % 3);
	else if (bus->command == kSearchRom && bit != romBit(position / 3))
		bus->command = 0;
	return bit;
}

esp_err_t onewire_bus_write_bit(onewire_bus_handle_t bus, uint8_t bit)
{
	slot(bus, bit);
	return ESP_OK;
}

esp_err_t onewire_bus_read_bit(onewire_bus_handle_t bus, uint8_t *bit)
{
	*bit = slot(bus, 1);
	return ESP_OK;
}

esp_err_t onewire_bus_read_bytes(onewire_bus_handle_t bus, uint8_t *bytes, size_t count)
{
	for (size_t index = 0; index < 8 * count; index++)
		bytes[index / 8] = bytes[index / 8] >> 1 | slot(bus, 1) << 7;
	return ESP_OK;
}
