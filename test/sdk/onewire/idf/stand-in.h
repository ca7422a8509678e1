/* As much of ESP-IDF as the 1-Wire module calls, so that it can run in the simulator. */

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef int esp_err_t;
enum { ESP_OK, ESP_ERR_NOT_FOUND, ESP_ERR_TIMEOUT, ESP_ERR_INVALID_ARG };

enum { GPIO_MODE_OUTPUT, GPIO_NUM_MAX = 40 };
typedef struct { uint64_t pin_bit_mask; int mode; } gpio_config_t;
esp_err_t gpio_config(const gpio_config_t *config);
esp_err_t gpio_set_level(int pin, uint32_t level);
int gpio_get_level(int pin);
void esp_rom_delay_us(uint32_t microseconds);

enum { pdTRUE = 1, pdPASS = 1, portMAX_DELAY = -1 };
typedef struct Task *TaskHandle_t;
int xTaskCreate(void (*run)(void *), const char *name, int stack, void *data, int priority, TaskHandle_t *task);
void xTaskNotifyGive(TaskHandle_t task);
void ulTaskNotifyTake(int clear, int ticks);
void vTaskDelay(int ticks);
void vTaskDelete(TaskHandle_t task);

typedef void (*Deliver)(void *machine, void *data, uint8_t *message, uint16_t length);
int modMessagePostToMachine(void *machine, uint8_t *message, uint16_t length, Deliver deliver, void *data);

typedef struct Bus *onewire_bus_handle_t;
typedef struct { int bus_gpio_num; } onewire_bus_config_t;
typedef struct { uint32_t max_rx_bytes; } onewire_bus_rmt_config_t;
esp_err_t onewire_new_bus_rmt(const onewire_bus_config_t *wiring, const onewire_bus_rmt_config_t *timing, onewire_bus_handle_t *bus);
esp_err_t onewire_bus_del(onewire_bus_handle_t bus);
esp_err_t onewire_bus_reset(onewire_bus_handle_t bus);
esp_err_t onewire_bus_write_bit(onewire_bus_handle_t bus, uint8_t bit);
esp_err_t onewire_bus_read_bit(onewire_bus_handle_t bus, uint8_t *bit);
esp_err_t onewire_bus_read_bytes(onewire_bus_handle_t bus, uint8_t *bytes, size_t count);
