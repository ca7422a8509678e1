// How a protocol that carries files finds the settings' own. The code stays with the `settings`
// service, so that firmware without that service has none of it.

import type { Shape } from "./model/shape.ts";
import type { RunningService, Tree } from "./state/tree.ts";

/** A protocol's own reason to keep its peers from an element, if it has one. */
export type Objection = (shape: Shape) => string | undefined;

/** `tree` is the calling service's, so that its access rule binds. Results are pieces of JSON. */
export interface SettingsFile {
  export(tree: Tree): Iterable<string>;
  /** Writes at once, as a peer. A file that it cannot take gives a SyntaxError, and no write. */
  import(tree: Tree, bytes: Uint8Array, objection: Objection): Iterator<string>;
}

/** The running `settings` service. */
export interface SettingsKeeper extends RunningService {
  readonly file: SettingsFile;
}
