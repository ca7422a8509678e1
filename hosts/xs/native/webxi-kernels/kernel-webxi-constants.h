/* Written by `npm run generate` from src/webxi/kernels/constants.ts. */

#pragma once

#define NEGLIGIBLE (1e-30)
