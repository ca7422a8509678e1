import { writeUtf8 } from "../../../src/bytes/utf8.ts";
import { measure, report } from "../../../tools/xs/meter.ts";

const bytes = new Uint8Array(16);
const text = "Aé€😀";
let kept;

measure("arithmetic", 10_000, (round) => (bytes[round & 15] = round * 1.5));
measure("subarray", 10_000, () => (kept = bytes.subarray(1)));
measure("number to string", 10_000, (round) => (kept = String(round)));
measure("writeUtf8", 10_000, () => (kept = writeUtf8(text, bytes, 0, 16)));
report("utf8", [...bytes.subarray(0, kept)]);
