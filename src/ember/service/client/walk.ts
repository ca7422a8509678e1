import type { Element } from "./element.ts";
import type { RemoteElement } from "./remote.ts";
import type { CallOptions, Session } from "./session.ts";

/** Most of these only wait out their quiet period. The engine limits those that are unanswered. */
const MAX_OPEN_LISTINGS = 256;

/** Options of `EmberClient.walk`. */
export interface WalkOptions extends CallOptions {
  /** How many levels to list. Unless given, all. */
  readonly depth?: number;
  /** Called after each directory, with how many are done and how many are known to remain. */
  readonly onProgress?: (listed: number, remaining: number) => void;
}

/** What a walk has got. */
export interface WalkResult {
  readonly top: RemoteElement;
  /** The elements whose directory never came. All else under `top` is complete. */
  readonly timedOut: readonly RemoteElement[];
}

function hasDirectory({ kind }: Element): boolean {
  return kind === "node" || kind === "matrix" || kind === "template";
}

/** `isWanted` says which directories to list. It passes through the others. */
export async function walk(
  session: Session,
  top: Element,
  options: WalkOptions,
  isWanted: (element: Element) => boolean = () => true,
): Promise<WalkResult> {
  const { depth = Infinity, signal, timeout, onProgress } = options;
  const limit = Math.min(top.numbers.length + depth, session.consumer.settings.maxDepth);
  const visited = new Set<Element>();
  const timedOut: Element[] = [];
  const open = new Set<Promise<void>>();
  let listed = 0;

  const isDue = (element: Element): boolean =>
    hasDirectory(element) && element.numbers.length < limit && !visited.has(element);
  const visit = async (element: Element): Promise<void> => {
    const isAnswered = !isWanted(element) || (await session.list(element, { timeout }));
    // A node that is offline owes no answer, and nor does one that only leads to others.
    const isPassage = element.isImplied && element.byNumber.size > 0;
    if (!isAnswered && element.isOnline && !isPassage) timedOut.push(element);
    for (const child of element.children) enqueue(child);
    onProgress?.(++listed, visited.size - listed);
  };
  const queue: Element[] = [];
  const enqueue = (element: Element): void => {
    if (!isDue(element)) return;
    visited.add(element);
    queue.push(element);
  };

  // The end of a directory is a guess, so children that came after it are looked for again.
  for (enqueue(top); queue.length > 0;) {
    while (queue.length > 0 || open.size > 0) {
      signal?.throwIfAborted();
      for (const element of queue.splice(0, MAX_OPEN_LISTINGS - open.size)) {
        const visiting: Promise<void> = visit(element).then(() => void open.delete(visiting));
        open.add(visiting);
      }
      await Promise.race(open);
    }
    await Promise.all([...visited].map((element) => session.directories.settle(element)));
    for (const element of top.subtree()) enqueue(element);
  }
  return { top: top.remote, timedOut: timedOut.map(({ remote }) => remote) };
}
