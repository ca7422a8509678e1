/* Stands in for the cross-compiler's C library, of which FreeRTOS needs only this type. */

#pragma once

struct _reent {
	int error;
};
