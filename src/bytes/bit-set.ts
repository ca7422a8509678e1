/** No such bit, element or index. */
export const NONE = -1;

function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}

/**
 * A set of the integers below `capacity`. A summary bit for each word lets a search step over 1,024
 * absent members at once, so finding one change costs little however large the set is.
 */
export class BitSet {
  size = 0;
  /** The members' words, then the summary's words. */
  private readonly words: Int32Array;
  private readonly summary: number;

  constructor(readonly capacity: number) {
    this.summary = (capacity + 31) >> 5;
    this.words = new Int32Array(this.summary + ((this.summary + 31) >> 5));
  }

  has(member: number): boolean {
    return (this.words[member >> 5] & (1 << member)) !== 0;
  }

  /** Returns whether the member is new. */
  add(member: number): boolean {
    if (this.has(member)) return false;
    const word = member >> 5;
    this.words[word] |= 1 << member;
    this.words[this.summary + (word >> 5)] |= 1 << word;
    this.size++;
    return true;
  }

  /** Returns whether the member was there. */
  delete(member: number): boolean {
    if (!this.has(member)) return false;
    const word = member >> 5;
    this.words[word] &= ~(1 << member);
    if (this.words[word] === 0) this.words[this.summary + (word >> 5)] &= ~(1 << word);
    this.size--;
    return true;
  }

  /** Adds or deletes, and returns whether that changed the set. */
  put(member: number, present: boolean): boolean {
    return present ? this.add(member) : this.delete(member);
  }

  clear(): void {
    if (this.size > 0) this.words.fill(0);
    this.size = 0;
  }

  /** The first member in `[start, end)`, or `NONE`. */
  next(start: number, end: number = this.capacity): number {
    if (this.size === 0 || start >= end) return NONE;
    let word = start >> 5;
    let bits = this.words[word] & (-1 << start);
    if (bits === 0) {
      word = this.nextWord(word + 1, (end + 31) >> 5);
      if (word === NONE) return NONE;
      bits = this.words[word];
    }
    const member = (word << 5) + lowestBit(bits);
    return member < end ? member : NONE;
  }

  private nextWord(start: number, end: number): number {
    for (let word = start; word < end; word = (word | 31) + 1) {
      const bits = this.words[this.summary + (word >> 5)] & (-1 << word);
      if (bits !== 0) return (word & ~31) + lowestBit(bits);
    }
    return NONE;
  }
}
