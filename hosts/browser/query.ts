/**
 * Whether a text has every word of what the user typed, in any order and letter case. A number
 * must match whole, so that "channel 1" does not find channel 19.
 */
export function matcherFor(query: string): (text: string) => boolean {
  const words = query.toLowerCase().match(/\d+|[^\d\s/]+/g) ?? [];
  const tests = words.map((word): ((text: string) => boolean) => {
    if (!/^\d/.test(word)) return (text) => text.includes(word);
    const number = new RegExp(`(^|\\D)0*${word.replace(/^0+(?=\d)/, "")}(?!\\d)`);
    return (text) => number.test(text);
  });
  return (text) => tests.every((test) => test(text.toLowerCase()));
}
