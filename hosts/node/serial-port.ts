import type { SerialPort } from "serialport";

interface OpenOptions {
  readonly path: string;
  readonly baudRate: number;
  readonly stopBits?: 1 | 2;
}

function remedyFor(cause: string): string {
  if (/denied/i.test(cause)) return "Get access to it, on Linux by joining the group dialout";
  if (/lock|busy/i.test(cause)) return "Close the program that has it";
  return "Check the path and the cable";
}

/** Opens a serial port, or rejects with one line that gives cause and remedy. */
export async function openSerialPort(options: OpenOptions): Promise<SerialPort> {
  // Loaded on first use, so that all else works where its native part cannot load.
  const { SerialPort } = await import("serialport").catch((cause: unknown) => {
    throw new Error("The serialport package cannot load here. Install it again.", { cause });
  });
  const port = new SerialPort({ ...options, autoOpen: false });
  await new Promise<void>((resolve, reject) =>
    port.open((cause) => {
      if (!cause) return resolve();
      const reason = cause.message.replace(/^Error:? /, "").replace(/,? cannot open .*/i, "");
      const message = `Serial port ${options.path} cannot be opened (${reason})`;
      reject(new Error(`${message}. ${remedyFor(reason)}.`, { cause }));
    }),
  );
  // A failure also closes the port, which is what its users watch for.
  port.on("error", () => undefined);
  return port;
}
