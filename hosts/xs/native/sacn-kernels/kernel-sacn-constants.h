/* Written by `npm run generate` from src/sacn/kernels/constants.ts. */

#pragma once

#define FULL_WEIGHT (256)
#define MAX_MERGED (64)
#define NO_WINNER (255)
