/** The simulator is on the computer's network already. */
export function startDriver() {}
