import fc from "fast-check";

fc.configureGlobal({ seed: 0x5101, numRuns: 200 });
