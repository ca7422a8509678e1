#include "health.h"

Health health = { .restartCause = "" };
