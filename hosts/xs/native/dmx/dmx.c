/* Binds a DMX512 line to XS. A closed line takes nothing and gives nothing. */

#include "xsmc.h"
#include "dmx-line.h"

void xs_dmx_destructor(void *line)
{
	if (line)
		dmxLineClose(line);
}

void xs_dmx_open(xsMachine *the)
{
	DmxWiring wiring;
	const char *problem = NULL;

	wiring.port = xsmcToInteger(xsArg(0));
	wiring.data = xsmcToInteger(xsArg(1));
	wiring.direction = xsmcToInteger(xsArg(2));
	wiring.output = xsmcToBoolean(xsArg(3));
	wiring.breakTime = xsmcToInteger(xsArg(4));
	wiring.markTime = xsmcToInteger(xsArg(5));

	DmxLine *line = dmxLineOpen(&wiring, &problem);
	if (!line)
		xsUnknownError("DMX512 on UART %d: %s", wiring.port, problem);
	xsmcSetHostData(xsThis, line);
}

void xs_dmx_close(xsMachine *the)
{
	xs_dmx_destructor(xsmcGetHostData(xsThis));
	xsmcSetHostData(xsThis, NULL);
}

void xs_dmx_write(xsMachine *the)
{
	DmxLine *line = xsmcGetHostData(xsThis);
	int start = xsmcToInteger(xsArg(1));
	int end = xsmcToInteger(xsArg(2));
	void *bytes;
	xsUnsignedValue size;

	xsmcGetBufferReadable(xsArg(0), &bytes, &size);
	bool fits = start >= 0 && start < end && (xsUnsignedValue)end <= size &&
		end - start <= DMX_MAX_BYTES;
	bool taken = line && fits && dmxLineWrite(line, (uint8_t *)bytes + start, end - start);
	xsmcSetBoolean(xsResult, taken);
}

void xs_dmx_read(xsMachine *the)
{
	DmxLine *line = xsmcGetHostData(xsThis);
	void *bytes;
	xsUnsignedValue size;

	xsmcGetBufferWritable(xsArg(0), &bytes, &size);
	if (size < DMX_MAX_BYTES)
		xsRangeError("A DMX512 packet needs %d bytes.", DMX_MAX_BYTES);
	int length = line ? dmxLineRead(line, bytes) : 0;
	xsmcSetInteger(xsResult, length);
}

void xs_dmx_errors(xsMachine *the)
{
	DmxLine *line = xsmcGetHostData(xsThis);
	double errors = line ? dmxLineErrors(line) : 0;

	xsmcSetNumber(xsResult, errors);
}
