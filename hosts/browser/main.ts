import type { StreamEvent } from "../../src/webxi/codec/client/events.ts";
import { listSequences, type SequenceInfo } from "../../src/webxi/codec/client/sequences.ts";
import { NodeChange } from "../../src/webxi/codec/format.ts";
import { parentOf } from "./item.ts";
import { Link } from "./link.ts";
import { isRefusal, pause, reasonOf, Rest, UNAUTHORIZED } from "./rest.ts";
import { Session } from "./session.ts";
import { Shell } from "./shell.ts";
import { type DeviceFacts, showDevice } from "./views/device.ts";
import { LogView } from "./views/log.ts";

const RETRY_MS = 1500;
/** Anything faster is audio or the like, and no matter for a plot. */
const MIN_PLOTTED_PERIOD = 0.004;
const UNAVAILABLE = 503;

const rest = new Rest();
const shell = new Shell(new LogView(rest).element);

function isPlotted({ format, toDevice, period, dataType, descriptors }: SequenceInfo): boolean {
  if (format !== "Raw" || toDevice || descriptors.StreamType !== undefined) return false;
  return dataType !== "BKTimeSpan" && (period === 0 || period >= MIN_PLOTTED_PERIOD);
}

function apply(session: Session, event: StreamEvent): void {
  if (event.type === "values") {
    const { id, period } = event.sequence;
    event.values.forEach((value, at) => session.takeValues(id, value, event.time + at * period));
  } else if (event.type === "node") {
    if (event.flags === NodeChange.value) session.takeChange(event.path, event.value);
    else if (event.flags === NodeChange.metadata) session.takeRestructuring(event.path);
    else session.takeRestructuring(parentOf(event.path));
  }
}

/** Shows the device and follows it, until the connection ends. */
async function visit(): Promise<void> {
  const facts = (await rest.get("/WebXi/Device", "Recursive")) as unknown as DeviceFacts;
  const tree = await rest.get("/WebXi/Sequences", "Recursive");
  const sequences = listSequences(tree, facts.TimeFamily).filter(isPlotted);
  const session = new Session(rest, sequences, (message) => shell.notify(message));
  let link: Link | undefined;
  try {
    // The stream opens before the tree is read, so that no change falls between the two.
    link = await Link.open(rest, sequences, facts.TimeFamily);
  } catch (error) {
    if (!isRefusal(error, UNAVAILABLE)) throw error;
    if (!shell.cards.hasChildNodes()) await showDevice(shell, session, facts);
    return shell.showLink("Not live: all streams are in use", "stale");
  }
  try {
    await showDevice(shell, session, facts);
    shell.showLink("Live", "live");
    link.listen(
      (event) => apply(session, event),
      (inDoubt) => (inDoubt ? shell.showLink("Checking", "stale") : shell.showLink("Live", "live")),
    );
    await Promise.race([link.ended, session.outdated]);
    shell.showLink("Reconnecting", "down");
  } finally {
    link.close();
  }
}

async function run(): Promise<never> {
  for (;;) {
    try {
      await visit();
    } catch (error) {
      const locked = isRefusal(error, UNAUTHORIZED);
      shell.showLink(locked ? "Locked" : "Reconnecting", "down");
      // A box in safe mode says so.
      if (isRefusal(error, UNAVAILABLE)) shell.notify(reasonOf(error));
      if (locked) {
        rest.usePassword(await shell.askPassword(rest.hasPassword));
        continue;
      }
    }
    await pause(RETRY_MS);
  }
}

void run();
