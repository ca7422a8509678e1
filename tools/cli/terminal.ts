/** Controls, and the marks that break a line or turn the text around. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Text from a device or a file, with all that could steer a terminal spelt out. */
export function printable(text: string): string {
  return text.replace(UNSAFE, escapeCharacter);
}

export function printLine(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

export function printWarning(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

/** Prints one line of JSON. The escapes that make it safe leave its meaning as it is. */
export function printJson(value: unknown): void {
  printLine(JSON.stringify(value));
}
