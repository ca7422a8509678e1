import { expect, test } from "vitest";
import { firstErrorIn } from "../../tools/firmware/toolchain.ts";

test.each([
  [
    "the compiler's, not Ninja's echo of the command",
    "FAILED: main.c.obj\ngcc -Wno-error: -o main.c.obj\nmain.c:3:1: error: no\nb.c: error: 2",
    "main.c:3:1: error: no",
  ],
  [
    "the linker's",
    "ld: in `app_main':\nmain.c:(.text+0x4): undefined reference to `bind'\ncollect2: error: ld",
    "main.c:(.text+0x4): undefined reference to `bind'",
  ],
  [
    "CMake's, with its cause",
    "-- Found Git\r\nCMake Error at CMakeLists.txt:20 (message):\r\n\r\nInstall 6.0.\r\n",
    "CMake Error at CMakeLists.txt:20 (message): Install 6.0.",
  ],
  ["the last line, if none is known", "one\nKilled\n\n", "Killed"],
  ["a word for silence", "", "it printed nothing"],
])("the first error of a build is %s", (_, log, expected) => {
  expect(firstErrorIn(log)).toBe(expected);
});
