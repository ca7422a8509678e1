// Node 20 cannot run TypeScript by itself.

import { register } from "node:module";

register("./typescript-hook.mjs", import.meta.url);
await import("./main.ts");
