/*
 * Runs scripts in turn on the XS engine, with the C kernels and the globals that meter.ts declares.
 *
 *   runner SCRIPT...
 */

#define _GNU_SOURCE

#include "xsAll.h"
#include "xs.h"

#include <dlfcn.h>

#ifdef SANITIZED
#include <sanitizer/asan_interface.h>
#include "kernel.h"
#endif

/* Definitions are compiled at build time, with room to spare. What is measured gets an ESP32's. */
#define STACK_SLOTS 16384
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

/* What the SDK's compiler and linker make of native("name"). */
static void native(xsMachine *the)
{
	xsCallback callback = (xsCallback)dlsym(RTLD_DEFAULT, xsToString(xsArg(0)));

	if (!callback)
		xsReferenceError("there is no C function %s", xsToString(xsArg(0)));
	xsResult = xsNewHostFunction(callback, 0);
}

/* Callgrind is told to count inside this function, and to write its count out after each call. */
void countedCall(xsMachine *the)
{
	xsCallFunction0(xsArg(0), xsUndefined);
}

#ifdef SANITIZED
/* XS keeps all arrays in one block, so the sanitizer has to be told where they end. */
static void poison(xsMachine *the)
{
	Array bytes = argBytes(0, READ);

	if (xsToBoolean(xsArg(1)))
		ASAN_POISON_MEMORY_REGION(bytes.data, bytes.length);
	else
		ASAN_UNPOISON_MEMORY_REGION(bytes.data, bytes.length);
}
#endif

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
		define(the, "native", native);
		define(the, "countedCall", countedCall);
#ifdef SANITIZED
		define(the, "poison", poison);
#endif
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
