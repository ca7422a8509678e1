import type { Node } from "jsonc-parser";

/** Something wrong in a device file. The message gives cause and remedy. */
export class Mistake extends Error {
  constructor(
    readonly place: Pick<Node, "offset">,
    message: string,
  ) {
    super(message);
  }

  /** The same, with file, line and column in front. */
  locate(path: string, text: string): Error {
    const lines = text.slice(0, this.place.offset).split("\n");
    const column = lines[lines.length - 1].length + 1;
    return new Error(`${path}:${lines.length}:${column}: ${this.message}`, { cause: this });
  }
}
