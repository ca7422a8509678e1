/* Digital inputs and outputs, PWM on the LED controller, and analogue inputs on the first ADC. */

#include "mc.xs.h"
#include "waker.h"

#include "driver/gpio.h"
#include "driver/ledc.h"
#include "esp_adc/adc_oneshot.h"

#include <math.h>
#include <stdlib.h>

/* Every ESP32 has these, and a counter of at least 14 bits. */
#define PWM_GROUP LEDC_LOW_SPEED_MODE
#define PWM_CLOCK_HZ 80000000
#define PWM_MAX_BITS 14

#define ANALOG_FULL_SCALE 4095

typedef enum { kInput, kOutput, kPwm, kAnalog } Mode;

typedef struct {
	Waker waker;
	Mode mode;
	gpio_num_t number;
	/* Of the LED controller, or of the ADC. */
	int channel;
	int timer;
} Pin;

/* Pins with one frequency share a timer. */
static struct {
	uint32_t hz;
	int bits;
	int users;
} timers[LEDC_TIMER_MAX];

static uint32_t takenChannels;
static uint64_t takenPins;
static adc_oneshot_unit_handle_t converter;

/* Each of the functions that open returns what went wrong, or NULL. */

static void onEdge(void *pin)
{
	wake(pin);
}

static const char *openInput(Pin *pin, bool pullUp, bool pullDown)
{
	static bool hasService;
	/* An input-only pin has no resistors, and works with one outside the chip. */
	bool canPull = GPIO_IS_VALID_OUTPUT_GPIO(pin->number);
	const gpio_config_t config = {
		.pin_bit_mask = 1ULL << pin->number,
		.mode = GPIO_MODE_INPUT,
		.pull_up_en = pullUp && canPull,
		.pull_down_en = pullDown && canPull,
		.intr_type = GPIO_INTR_ANYEDGE,
	};

	if (!hasService)
		gpio_install_isr_service(0);
	hasService = true;
	bool opened =
		gpio_config(&config) == ESP_OK && gpio_isr_handler_add(pin->number, onEdge, pin) == ESP_OK;
	return opened ? NULL : "it gets no interrupt";
}

/* The level is set first, so that the pin never shows the other one. */
static const char *openOutput(Pin *pin, double level)
{
	const gpio_config_t config = { .pin_bit_mask = 1ULL << pin->number, .mode = GPIO_MODE_OUTPUT };

	gpio_set_level(pin->number, level >= 0.5);
	return gpio_config(&config) == ESP_OK ? NULL : "it cannot be driven";
}

static int findTimer(uint32_t hz)
{
	int unused = -1;

	for (int index = 0; index < LEDC_TIMER_MAX; index++) {
		if (timers[index].users == 0)
			unused = index;
		else if (timers[index].hz == hz)
			return index;
	}
	return unused;
}

static bool startTimer(int index, uint32_t hz)
{
	int bits = ledc_find_suitable_duty_resolution(PWM_CLOCK_HZ, hz);
	/* At the counter's full width, a duty of 100% would overflow it. */
	const ledc_timer_config_t config = {
		.speed_mode = PWM_GROUP,
		.duty_resolution = bits < PWM_MAX_BITS ? bits : PWM_MAX_BITS - 1,
		.timer_num = index,
		.freq_hz = hz,
		.clk_cfg = LEDC_USE_APB_CLK,
	};

	timers[index].hz = hz;
	timers[index].bits = config.duty_resolution;
	return ledc_timer_config(&config) == ESP_OK;
}

static uint32_t dutyOf(const Pin *pin, double level)
{
	return level > 0 ? lround(fmin(level, 1) * (1 << timers[pin->timer].bits)) : 0;
}

static const char *openPwm(Pin *pin, double level, uint32_t hz)
{
	pin->channel = __builtin_ctz(~takenChannels);
	pin->timer = findTimer(hz);
	if (pin->channel >= LEDC_CHANNEL_MAX)
		return "all PWM channels are taken";
	if (pin->timer < 0)
		return "PWM has four frequencies already";
	if (hz == 0 || (timers[pin->timer].users == 0 && !startTimer(pin->timer, hz)))
		return "PWM cannot have that frequency";

	const ledc_channel_config_t config = {
		.gpio_num = pin->number,
		.speed_mode = PWM_GROUP,
		.channel = pin->channel,
		.timer_sel = pin->timer,
		.duty = dutyOf(pin, level),
	};
	if (ledc_channel_config(&config) != ESP_OK)
		return "it cannot be driven";
	takenChannels |= 1u << pin->channel;
	timers[pin->timer].users++;
	return NULL;
}

static const char *openAnalog(Pin *pin)
{
	const adc_oneshot_unit_init_cfg_t first = { .unit_id = ADC_UNIT_1 };
	const adc_oneshot_chan_cfg_t widest = { .atten = ADC_ATTEN_DB_12, .bitwidth = ADC_BITWIDTH_12 };
	adc_unit_t unit;
	adc_channel_t channel;

	if (adc_oneshot_io_to_channel(pin->number, &unit, &channel) != ESP_OK || unit != ADC_UNIT_1)
		return "it is no input of the first ADC";
	pin->channel = channel;
	if (!converter && adc_oneshot_new_unit(&first, &converter) != ESP_OK)
		return "the ADC is in use";
	if (adc_oneshot_config_channel(converter, channel, &widest) != ESP_OK)
		return "the ADC refuses";
	return NULL;
}

static const char *checkFit(int number, Mode mode)
{
	if (number < 0 || number >= GPIO_NUM_MAX || !GPIO_IS_VALID_GPIO(number))
		return "this chip has no such pin";
	if (takenPins & (1ULL << number))
		return "it is in use";
	if ((mode == kOutput || mode == kPwm) && !GPIO_IS_VALID_OUTPUT_GPIO(number))
		return "it is only an input";
	return NULL;
}

static void closePin(xsMachine *the, Pin *pin)
{
	if (!pin)
		return;
	if (pin->mode == kInput)
		gpio_isr_handler_remove(pin->number);
	if (pin->mode == kPwm) {
		ledc_stop(PWM_GROUP, pin->channel, 0);
		takenChannels &= ~(1u << pin->channel);
		timers[pin->timer].users--;
	}
	takenPins &= ~(1ULL << pin->number);
	wakerClose(the, &pin->waker);
	free(pin);
}

static void run(xsMachine *the, Waker *waker)
{
	xsmcVars(1);
	xsVar(0) = xsAccess(waker->object);
	xsmcCall(xsResult, xsVar(0), xsID_onEdge, NULL);
}

void cinderwire_pin_destructor(void *pin)
{
	closePin(NULL, pin);
}

void cinderwire_pin_open(xsMachine *the)
{
	int number = xsmcToInteger(xsArg(0));
	Mode mode = xsmcToInteger(xsArg(1));
	double level = xsmcToNumber(xsArg(4));
	uint32_t hz = xsmcToInteger(xsArg(5));
	const char *problem = checkFit(number, mode);
	Pin *pin = problem ? NULL : calloc(1, sizeof *pin);

	if (!pin)
		xsUnknownError("%s", problem ? problem : "no memory is left");
	pin->number = number;
	pin->mode = mode;
	if (mode == kInput)
		problem = openInput(pin, xsmcTest(xsArg(2)), xsmcTest(xsArg(3)));
	else if (mode == kOutput)
		problem = openOutput(pin, level);
	else
		problem = mode == kPwm ? openPwm(pin, level, hz) : openAnalog(pin);
	if (problem) {
		free(pin);
		xsUnknownError("%s", problem);
	}
	takenPins |= 1ULL << number;
	xsmcSetHostData(xsThis, pin);
	if (mode == kInput)
		wakerOpen(the, &pin->waker, run);
}

void cinderwire_pin_close(xsMachine *the)
{
	closePin(the, xsmcGetHostData(xsThis));
	xsmcSetHostData(xsThis, NULL);
}

void cinderwire_pin_read(xsMachine *the)
{
	Pin *pin = xsmcGetHostData(xsThis);
	bool isAnalog = pin && pin->mode == kAnalog;
	int raw;

	if (pin && pin->mode == kInput)
		xsmcSetInteger(xsResult, gpio_get_level(pin->number));
	else if (isAnalog && adc_oneshot_read(converter, pin->channel, &raw) == ESP_OK)
		xsmcSetNumber(xsResult, (double)raw / ANALOG_FULL_SCALE);
	else
		xsmcSetNumber(xsResult, NAN);
}

void cinderwire_pin_write(xsMachine *the)
{
	double level = xsmcToNumber(xsArg(0));
	Pin *pin = xsmcGetHostData(xsThis);

	if (pin && pin->mode == kOutput) {
		gpio_set_level(pin->number, level >= 0.5);
	} else if (pin && pin->mode == kPwm) {
		ledc_set_duty(PWM_GROUP, pin->channel, dutyOf(pin, level));
		ledc_update_duty(PWM_GROUP, pin->channel);
	}
}
