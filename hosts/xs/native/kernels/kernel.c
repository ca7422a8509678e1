/* The public interface of XS gives no access to arrays of wider elements, so this reads slots. */

#include "kernel.h"

#define FARTHEST (1 << 28)

KERNEL_INLINE txSlot *typedArrayAt(txMachine *the, int index, txID type)
{
	if (index >= mxArgc || mxArgv(index)->kind != XS_REFERENCE_KIND)
		return NULL;

	txSlot *array = mxArgv(index)->value.reference->next;
	bool typed = array && array->kind == XS_TYPED_ARRAY_KIND;
	return typed && array->value.typedArray.dispatch->constructorID == type ? array : NULL;
}

bool cinderwireIsArray(txMachine *the, int index, txID type)
{
	return typedArrayAt(the, index, type) != NULL;
}

Array cinderwireArray(txMachine *the, int index, txID type, Access access)
{
	txSlot *array = typedArrayAt(the, index, type);
	if (!array)
		mxTypeError("Argument %d of a kernel is not the typed array that it takes.", index + 1);

	txSlot *view = array->next;
	txSlot *buffer = view->next->value.reference->next;
	/* This is 0 for a buffer that has been detached, or has shrunk from under the view. */
	txInteger size = fxGetDataViewSize(the, view, view->next);
	if (size <= 0)
		return (Array){ NULL, 0 };
	if (access == WRITE && (buffer->flag & XS_DONT_SET_FLAG))
		mxTypeError("Argument %d of a kernel is preloaded, and cannot be written.", index + 1);

	uint8_t *data = (uint8_t *)buffer->value.arrayBuffer.address + view->value.dataView.offset;
	return (Array){ data, size >> array->value.typedArray.dispatch->shift };
}

double cinderwireNumber(txMachine *the, int index)
{
	if (index >= mxArgc)
		return 0;

	txSlot *slot = mxArgv(index);
	if (slot->kind == XS_INTEGER_KIND)
		return slot->value.integer;
	return slot->kind == XS_NUMBER_KIND ? slot->value.number : 0;
}

int32_t cinderwireInteger(txMachine *the, int index)
{
	if (index >= mxArgc)
		return 0;

	txSlot *slot = mxArgv(index);
	if (slot->kind == XS_INTEGER_KIND)
		return slot->value.integer;
	return slot->kind == XS_NUMBER_KIND ? fxToInteger(the, slot) : 0;
}

int32_t cinderwirePosition(txMachine *the, int index)
{
	if (index < mxArgc && mxArgv(index)->kind == XS_INTEGER_KIND)
		return greatest(-FARTHEST, least(mxArgv(index)->value.integer, FARTHEST));

	double position = cinderwireNumber(the, index);
	if (position > -FARTHEST && position < FARTHEST)
		return (int32_t)position;
	return position > 0 ? FARTHEST : position < 0 ? -FARTHEST : 0;
}
