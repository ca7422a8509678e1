/** The most numbers in a path, unless a reader or writer is given another limit. */
export const DEFAULT_MAX_DEPTH = 32;

/**
 * The containers that are open at most in a tree of this depth. Each element has one for itself and
 * one for the list that holds it, and the rest serve a template, contents and invocations.
 */
export function nestingFor(maxDepth: number): number {
  return 2 * maxDepth + 6;
}
