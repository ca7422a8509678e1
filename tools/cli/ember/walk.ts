import type { EmberClient, MatrixLabels, RemoteElement } from "../../../hosts/node/index.ts";
import type { WalkResult } from "../../../hosts/node/index.ts";
import { remedyForSilence, someOf } from "../../../src/ember/service/client/error.ts";
import type { ClientFlags } from "./client.ts";

/** A walk that ends sooner than this shows no progress. */
const PROGRESS_AFTER = 500;
const PROGRESS_INTERVAL = 100;
const CLEAR_LINE = "\r\x1b[K";

export function* everyElement(top: RemoteElement): Generator<RemoteElement> {
  yield top;
  for (const child of top.children) yield* everyElement(child);
}

export interface Survey extends WalkResult {
  readonly labels: ReadonlyMap<RemoteElement, MatrixLabels>;
}

/** Walks with a line of progress on a terminal, and reads the labels of every matrix. */
export async function survey(
  client: EmberClient,
  path: string | undefined,
  { trace, depth }: ClientFlags & { readonly depth?: number },
): Promise<Survey> {
  let showAt = process.stderr.isTTY && !trace ? performance.now() + PROGRESS_AFTER : Infinity;
  let isShown = false;
  const onProgress = (listed: number, remaining: number): void => {
    if (performance.now() < showAt) return;
    showAt = performance.now() + PROGRESS_INTERVAL;
    isShown = true;
    process.stderr.write(`${CLEAR_LINE}${listed} nodes listed, ${remaining} to go`);
  };
  const result = await client.walk(path, { depth, onProgress }).finally(() => {
    if (isShown) process.stderr.write(CLEAR_LINE);
  });
  const matrices = [...everyElement(result.top)].filter(
    (element) => element.kind === "matrix" && element.connections.size > 0,
  );
  const labels = matrices.map(async (it) => [it, await client.labels(it.numbers)] as const);
  return { ...result, labels: new Map(await Promise.all(labels)) };
}

/** Call this once the results are out. */
export function requireComplete({ counters }: EmberClient, { timedOut }: WalkResult): void {
  if (timedOut.length === 0) return;
  const names = someOf(timedOut.map(({ path }) => path || "the root"));
  const problem = `No answer for ${names}, so the tree may be incomplete`;
  const faults = counters.badFrames + counters.badMessages;
  throw new Error(
    `${problem}. ${faults > 0 ? remedyForSilence(faults) : "Try a longer --timeout."}`,
  );
}
