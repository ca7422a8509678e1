import { copy } from "../bytes/kernels/copy.ts";
import { Value } from "../bytes/value.ts";
import type { ParameterShape, Shape } from "../device/model/shape.ts";
import type { Tree } from "../device/state/tree.ts";
import { Origin } from "../device/state/values.ts";
import type { Alarm, Clock } from "../ports/clock.ts";
import { writeCidText } from "../sacn/codec/cid.ts";
import { NAME_BYTES } from "../sacn/codec/layout.ts";
import { writeNameText } from "../sacn/codec/name.ts";
import { Label, type TrackedSource } from "../sacn/engine/receiver/tracked-source.ts";
import type { ReceivedUniverse } from "../sacn/engine/receiver/view.ts";
import { LineElement, SEPARATOR_BYTES } from "./elements.ts";
import type { Line } from "./line.ts";

/** Often enough for the eye, and a ninth of what the line itself would ask of each peer. */
const LEVELS_INTERVAL = 200;

const COMMA = 0x2c;
const SPACE = 0x20;

export interface OpenLine {
  readonly line: Line;
  readonly node: Shape;
}

function elementOf({ children }: Shape, fromEnd: number): ParameterShape {
  return children[children.length + fromEnd] as ParameterShape;
}

/** Shows the levels and sources of lines in the tree, which passes on only what has changed. */
export class Monitor {
  private readonly value = new Value();
  /** One name is put together at its start, and the list behind that. */
  private readonly text: Uint8Array;
  private readonly alarm: Alarm;

  constructor(
    private readonly lines: readonly OpenLine[],
    private readonly tree: Tree,
    private readonly clock: Clock,
  ) {
    const sizes = lines.map(({ node }) => elementOf(node, LineElement.sources).maxBytes);
    this.text = new Uint8Array(NAME_BYTES + Math.max(0, ...sizes));
    this.alarm = clock.alarm(this.showLevels.bind(this));
  }

  /** Once called, it goes on by itself. */
  showLevels(): void {
    this.alarm.set(this.clock.now() + LEVELS_INTERVAL);
    for (let index = 0; index < this.lines.length; index++) {
      const { line, node } = this.lines[index];
      const { first } = elementOf(node, LineElement.levels);
      this.tree.write(first, line.readLevels(this.value), Origin.application);
    }
  }

  /** Lists the merged sources, as many as fit. One that has no name goes by its CID. */
  showSources(node: Shape, universe: ReceivedUniverse | undefined): void {
    const { text } = this;
    const { first, maxBytes } = elementOf(node, LineElement.sources);
    let end = NAME_BYTES;
    for (let index = 0; universe && index < universe.sources.length; index++) {
      const { isMerged, label } = universe.sources[index] as TrackedSource;
      if (!isMerged) continue;
      const length =
        writeNameText(label, Label.name, Label.leader, text) ||
        writeCidText(label, Label.cid, text);
      if (end - NAME_BYTES + SEPARATOR_BYTES + length > maxBytes) break;
      if (end > NAME_BYTES) {
        text[end++] = COMMA;
        text[end++] = SPACE;
      }
      end = copy(text, 0, length, text, end);
    }
    this.tree.write(first, this.value.setString(text, NAME_BYTES, end), Origin.application);
  }

  close(): void {
    this.alarm.close();
  }
}
