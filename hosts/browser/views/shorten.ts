/** A word or a letter of a label. One ellipsis stands for each run of those that are cut. */
export interface Piece {
  readonly text: string;
  cut: boolean;
}

export function visibleText(pieces: readonly Piece[]): string {
  return pieces.map(({ text, cut }, at) => (!cut ? text : pieces[at - 1]?.cut ? "" : "…")).join("");
}

/** Digits are never cut. */
const isWord = ({ text }: Piece): boolean => !/^\d/.test(text);

function wordsOf(label: string): Piece[] {
  const words = label.match(/(\d+|[^\d\s_-]+)[\s_-]*|./gs) ?? [];
  return words.map((text) => ({ text, cut: false }));
}

/**
 * Shortens the labels that are too long. The words that most labels share go first, since what
 * tells "Studio camera 12 left" from its neighbours can be at either end, or in the middle.
 */
export function shortened(labels: readonly string[], fits: (text: string) => boolean): Piece[][] {
  const split = labels.map(wordsOf);
  const uses = new Map<string, number>();
  const usesOf = ({ text }: Piece): number => uses.get(text) ?? 0;
  for (const word of split.flat()) uses.set(word.text, usesOf(word) + 1);
  const cutToFit = (pieces: Piece[], order: Piece[]): boolean => {
    for (const piece of order) {
      if (fits(visibleText(pieces))) return true;
      piece.cut = true;
    }
    return fits(visibleText(pieces));
  };

  return split.map((words) => {
    const shared = words.filter((word) => usesOf(word) > 1 && isWord(word));
    shared.sort((a, b) => usesOf(b) - usesOf(a));
    // The rarest word stays: it may be the "left" or "right" of a pair.
    if (cutToFit(words, shared.slice(0, words.filter(isWord).length - 1))) return words;
    // The rest gives way from its middle outwards.
    const letters = words.flatMap(({ text, cut }) => [...text].map((text) => ({ text, cut })));
    const rest = letters.filter((letter) => !letter.cut && isWord(letter));
    const fromMiddle = (letter: Piece): number => Math.abs(rest.indexOf(letter) - rest.length / 2);
    cutToFit(
      letters,
      [...rest].sort((a, b) => fromMiddle(a) - fromMiddle(b)),
    );
    return letters;
  });
}
