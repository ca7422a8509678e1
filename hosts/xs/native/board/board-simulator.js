/* global trace */

export function log(line) {
  trace(`${line}\n`);
}
