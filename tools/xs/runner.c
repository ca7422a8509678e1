/*
 * Runs scripts in turn on the XS engine, with the globals that meter.ts declares.
 *
 *   runner SCRIPT...
 */

#include "xsAll.h"
#include "xs.h"

/* Definitions are compiled at build time, with room to spare. What is measured gets an ESP32's. */
#define STACK_SLOTS 4096
#define DEVICE_STACK_SLOTS 512

static void print(xsMachine *the)
{
	puts(xsToString(xsArg(0)));
}

static void slotsInUse(xsMachine *the)
{
	xsResult = xsInteger(the->currentHeapCount);
}

static void chunkBytesInUse(xsMachine *the)
{
	xsResult = xsInteger(the->currentChunksSize);
}

static void collect(xsMachine *the)
{
	xsCollectGarbage();
}

static void allowCollection(xsMachine *the)
{
	xsBooleanValue allowed = xsToBoolean(xsArg(0));

	xsEnableGarbageCollection(allowed);
	the->stackBottom = allowed ? the->stackTop - STACK_SLOTS : the->stack - DEVICE_STACK_SLOTS;
}

static void define(xsMachine *the, const char *name, xsCallback callback)
{
	xsResult = xsNewHostFunction(callback, 0);
	xsSet(xsGlobal, xsID(name), xsResult);
}

static void run(xsMachine *the, const char *path)
{
	FILE *file = fopen(path, "r");
	if (!file)
		xsUnknownError("cannot open %s", path);

	txSlot *program = mxProgram.value.reference;
	txSlot *realm = mxModuleInstanceInternal(program)->value.module.realm;
	txScript *script = fxParseScript(the, file, (txGetter)fgetc, mxProgramFlag);

	fclose(file);
	fxRunScript(the, script, mxRealmGlobal(realm), C_NULL,
		mxRealmClosures(realm)->value.reference, C_NULL, program);
	mxPop();
}

int main(int argc, char *argv[])
{
	xsCreation creation = {
		.initialChunkSize = 16 << 20,
		.incrementalChunkSize = 16 << 20,
		.initialHeapCount = 1 << 18,
		.incrementalHeapCount = 1 << 18,
		.stackCount = STACK_SLOTS,
		.initialKeyCount = 8192,
		.incrementalKeyCount = 1024,
		.nameModulo = 1993,
		.symbolModulo = 127,
		.parserBufferSize = 1 << 20,
		.parserTableModulo = 1993,
	};
	volatile int status = 0;

	if (argc < 2) {
		fputs("usage: runner SCRIPT...\n", stderr);
		return 2;
	}
	fxInitializeSharedCluster();
	xsMachine *machine = xsCreateMachine(&creation, "runner", NULL);
	xsBeginHost(machine);
	xsTry {
		define(the, "print", print);
		define(the, "slotsInUse", slotsInUse);
		define(the, "chunkBytesInUse", chunkBytesInUse);
		define(the, "collect", collect);
		define(the, "allowCollection", allowCollection);
		for (int index = 1; index < argc; index++)
			run(the, argv[index]);
	}
	xsCatch {
		fprintf(stderr, "%s\n", xsToString(xsGet(xsException, xsID("stack"))));
		status = 1;
	}
	xsEndHost(machine);
	machine->stackBottom = machine->stackTop - STACK_SLOTS;
	xsDeleteMachine(machine);
	return status;
}
