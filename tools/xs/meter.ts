// For modules that `runOnXs` runs. These globals come from runner.c.
declare function print(line: string): void;
declare function slotsInUse(): number;
declare function chunkBytesInUse(): number;
declare function collect(): void;
declare function allowCollection(allowed: boolean): void;
declare function countedCall(work: () => void): void;

/** Hands a JSON value back to the caller of `runOnXs`. */
export function report(name: string, value: unknown): void {
  print(JSON.stringify([name, value]));
}

/**
 * Reports `{ slots, chunkBytes }` allocated by `rounds` calls. There is no warm-up, so the first
 * call counts too. Collection is off meanwhile, which makes the figures exact.
 */
export function measure(name: string, rounds: number, round: (index: number) => void): void {
  collect();
  allowCollection(false);
  const slotsBefore = slotsInUse();
  const chunkBytesBefore = chunkBytesInUse();
  for (let index = 0; index < rounds; index++) round(index);
  const slots = slotsInUse() - slotsBefore;
  const chunkBytes = chunkBytesInUse() - chunkBytesBefore;
  allowCollection(true);
  report(name, { slots, chunkBytes });
}

/** For `countOnXs`, which gives the machine instructions of one round, averaged over `rounds`. */
export function count(name: string, rounds: number, round: (index: number) => void): void {
  collect();
  countedCall(() => {
    for (let index = 0; index < rounds; index++) round(index);
  });
  print(JSON.stringify([name, { rounds }]));
}
