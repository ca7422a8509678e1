export type Matcher = (text: string) => boolean;

/** A number matches only whole, so that 1 does not find 19. */
function patternOf(term: string): RegExp {
  const [, word, number] = /^(\D*?)\s*(\d*)$/.exec(term) ?? [];
  const literal = word.replace(/[$(-+.?[-^{-}]/g, "\\$&");
  if (!number) return new RegExp(literal, "i");
  return new RegExp(`${word ? `${literal}[^\\d\\s]*\\s*` : "(^|\\D)"}0*${+number}(?!\\d)`, "i");
}

/**
 * Two readings of what the user typed, to be tried in turn. Both ask for all its words, in any
 * order. The first keeps a number with the word before it, so that "channel 1" does not also find
 * send 1 of every channel. The second lets "gain 19" find the gain of channel 19.
 */
export function readingsOf(query: string): Matcher[] {
  return [/[^\d\s/]+\s*\d*|\d+/g, /[^\d\s/]+|\d+/g].map((terms) => {
    const patterns = (query.match(terms) ?? []).map(patternOf);
    return (text) => patterns.every((pattern) => pattern.test(text));
  });
}
