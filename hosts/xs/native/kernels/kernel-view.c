/* For the simulator's adapters. It has no version in TypeScript, where a view keeps its length. */

#include "kernel.h"

void cinderwire_resizeView(txMachine *the)
{
	argBytes(0, READ);

	txSlot *view = mxArgv(0)->value.reference->next->next;
	txSlot *buffer = view->next->value.reference->next;
	if (buffer->flag & XS_DONT_SET_FLAG || buffer->kind != XS_ARRAY_BUFFER_KIND)
		mxTypeError("Only a view of an ordinary buffer in RAM can be resized.");

	txInteger room = buffer->next->value.bufferInfo.length - view->value.dataView.offset;
	view->value.dataView.size = greatest(0, least(argPosition(1), room));
}
