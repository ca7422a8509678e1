/** Seeded choices that come out the same on Node and on XS. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = seed | 0;
  }

  /** A Weyl sequence, stirred by the finalizer of MurmurHash3. */
  word(): number {
    let bits = (this.state = (this.state + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (bits ^ (bits >>> 16)) >>> 0;
  }

  below(count: number): number {
    return this.word() % count;
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  /** From none to `most` things. */
  some<Item>(most: number, make: () => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.below(most + 1); left > 0; left--) items.push(make());
    return items;
  }

  bytes(most: number): number[] {
    return this.some(most, () => this.below(256));
  }
}
