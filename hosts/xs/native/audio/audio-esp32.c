/* The left channel of an I2S microphone or converter, with the chip as the master of the clocks. */

#include "mc.defines.h"
#include "mc.xs.h"
#include "waker.h"

#include "driver/i2s_std.h"

#include <stdlib.h>

/* The names and the defaults are the SDK's. */
#ifndef MODDEF_AUDIOIN_I2S_BCK_PIN
#define MODDEF_AUDIOIN_I2S_BCK_PIN 32
#endif
#ifndef MODDEF_AUDIOIN_I2S_LR_PIN
#define MODDEF_AUDIOIN_I2S_LR_PIN 33
#endif
#ifndef MODDEF_AUDIOIN_I2S_DATAIN
#define MODDEF_AUDIOIN_I2S_DATAIN 27
#endif

/* 85 ms at 48 kHz. */
#define BUFFERS 8
#define BUFFER_SAMPLES 512

/* A sample's 24 bits come first in a slot of 32. */
#define UNUSED_BITS 8

typedef struct {
	Waker waker;
	i2s_chan_handle_t channel;
	atomic_int overran;
	/* How many bytes of the block are filled. */
	size_t filled;
} Input;

static bool onBuffer(i2s_chan_handle_t channel, i2s_event_data_t *event, void *input)
{
	wake(input);
	return false;
}

static bool onOverrun(i2s_chan_handle_t channel, i2s_event_data_t *event, void *input)
{
	((Input *)input)->overran = true;
	return false;
}

static void run(xsMachine *the, Waker *waker)
{
	Input *input = (Input *)waker;
	void *block;
	xsUnsignedValue size;
	size_t count = 0;

	xsmcVars(2);
	xsVar(0) = xsAccess(waker->object);
	xsmcGet(xsVar(1), xsVar(0), xsID_block);
	xsmcGetBufferWritable(xsVar(1), &block, &size);
	i2s_channel_read(input->channel, (uint8_t *)block + input->filled, size - input->filled,
		&count, 0);
	input->filled += count;
	if (input->filled < size || size == 0)
		return;

	int32_t *samples = block;
	for (size_t index = 0; index < size / sizeof *samples; index++)
		samples[index] >>= UNUSED_BITS;
	input->filled = 0;
	/* More may be waiting. */
	wake(waker);
	xsmcSetBoolean(xsVar(1), atomic_exchange(&input->overran, false));
	xsmcCall(xsResult, xsVar(0), xsID_notify, &xsVar(1), NULL);
}

static esp_err_t start(Input *input, uint32_t sampleRate)
{
	i2s_chan_config_t channel = I2S_CHANNEL_DEFAULT_CONFIG(I2S_NUM_0, I2S_ROLE_MASTER);
	i2s_std_config_t format = {
		.clk_cfg = I2S_STD_CLK_DEFAULT_CONFIG(sampleRate),
		.slot_cfg = I2S_STD_PHILIPS_SLOT_DEFAULT_CONFIG(I2S_DATA_BIT_WIDTH_32BIT,
			I2S_SLOT_MODE_MONO),
		.gpio_cfg = {
			.mclk = I2S_GPIO_UNUSED,
			.bclk = MODDEF_AUDIOIN_I2S_BCK_PIN,
			.ws = MODDEF_AUDIOIN_I2S_LR_PIN,
			.dout = I2S_GPIO_UNUSED,
			.din = MODDEF_AUDIOIN_I2S_DATAIN,
		},
	};
	const i2s_event_callbacks_t callbacks = { .on_recv = onBuffer, .on_recv_q_ovf = onOverrun };

	channel.dma_desc_num = BUFFERS;
	channel.dma_frame_num = BUFFER_SAMPLES;
	format.slot_cfg.slot_mask = I2S_STD_SLOT_LEFT;
	esp_err_t error = i2s_new_channel(&channel, NULL, &input->channel);
	if (error == ESP_OK)
		error = i2s_channel_init_std_mode(input->channel, &format);
	if (error == ESP_OK)
		error = i2s_channel_register_event_callback(input->channel, &callbacks, input);
	return error == ESP_OK ? i2s_channel_enable(input->channel) : error;
}

static void closeInput(xsMachine *the, Input *input)
{
	if (!input)
		return;
	if (input->channel) {
		i2s_channel_disable(input->channel);
		i2s_del_channel(input->channel);
	}
	wakerClose(the, &input->waker);
	free(input);
}

void cinderwire_audio_destructor(void *input)
{
	closeInput(NULL, input);
}

void cinderwire_audio_open(xsMachine *the)
{
	uint32_t sampleRate = xsmcToInteger(xsArg(0));
	Input *input = calloc(1, sizeof *input);
	esp_err_t error = input ? start(input, sampleRate) : ESP_ERR_NO_MEM;

	if (error != ESP_OK) {
		closeInput(the, input);
		xsUnknownError("The audio input did not start (%s).", esp_err_to_name(error));
	}
	xsmcSetHostData(xsThis, input);
	wakerOpen(the, &input->waker, run);
}

void cinderwire_audio_close(xsMachine *the)
{
	closeInput(the, xsmcGetHostData(xsThis));
	xsmcSetHostData(xsThis, NULL);
}
