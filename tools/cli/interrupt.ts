/** Resolves on the first Ctrl-C or request to end. A second one ends the program at once. */
export function interrupted(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      process.off("SIGINT", stop).off("SIGTERM", stop);
      resolve();
    };
    process.on("SIGINT", stop).on("SIGTERM", stop);
  });
}

/** Resolves after `duration` seconds, if given, or on Ctrl-C. */
export async function sessionEnd(duration: number | undefined): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const elapsed = new Promise((resolve) => {
    if (duration !== undefined) timer = setTimeout(resolve, duration * 1000);
  });
  await Promise.race([interrupted(), elapsed]);
  clearTimeout(timer);
}

/** Time for what is closing to finish, and for output to drain. */
const GRACE = 1000;

/** For a command that runs a device's code, whose own timers could keep the program for ever. */
export function endRegardless<Args extends unknown[]>(
  action: (...args: Args) => Promise<void>,
): (...args: Args) => Promise<void> {
  return (...args) =>
    action(...args).finally(() => setTimeout(() => process.exit(), GRACE).unref());
}
