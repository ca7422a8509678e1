import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { beforeAll } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";

const CHECKS = "-Wall -Wextra -Werror -fsanitize=bounds -fsanitize-undefined-trap-on-error";

/** Compiles a board's portable C with a test's driver. The result runs it, from text to text. */
export function useProgram(driver: string, source: string) {
  let program;
  beforeAll(() => {
    const folder = mkdtempSync(join(tmpdir(), "cinderwire-c-"));
    program = join(folder, "program");
    const files = ["-I", dirname(fromRoot(source)), fromRoot(driver), fromRoot(source)];
    execFileSync(process.env.CC ?? "cc", [...CHECKS.split(" "), "-o", program, ...files]);
    return () => rmSync(folder, { recursive: true });
  });
  return (input: string) => String(execFileSync(program, { input }));
}
